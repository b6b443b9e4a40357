// Feeds any bytes to the reader. Besides not crashing, each clause must read back the same once written,
// and a clause must end at the same place however its text arrives.
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "../unit/syntax/expr_text.hpp"
#include "syntax/encoding.hpp"
#include "syntax/parser.hpp"

namespace kl1::syntax {
namespace {

void require(bool condition, const char* what, const std::string& text) {
  if (condition) return;
  std::fprintf(stderr, "%s: %s\n", what, text.c_str());
  std::abort();
}

void check_reads_back(const Expr& clause) {
  const std::string text = writing_of(clause) + " .";
  const auto again = Parser(text, {1, 1}, OperatorTable::standard()).read_clause();
  const Expr* expr = std::get_if<Expr>(&again);
  require(expr != nullptr && structure_of(*expr) == structure_of(clause), "does not read back", text);
}

void check_arrival_in_pieces(std::string_view text) {
  const std::size_t piece = 1 + text.size() / 64;
  ClauseFinder finder;
  std::optional<std::size_t> end;
  for (std::size_t size = 0; !end; size += piece) end = finder.find(text.substr(0, size), size > text.size());
  require(end == ClauseFinder().find(text, true), "ends elsewhere in pieces", std::string(text));
}

}  // namespace
}  // namespace kl1::syntax

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace kl1::syntax;
  const std::string bytes(data, data + size);
  Diagnostics diagnostics;
  if (const auto file = decode_source("fuzz", bytes, diagnostics)) {
    for (const Expr& clause : read_source(*file, diagnostics)) check_reads_back(clause);
  }
  require(is_utf8(diagnostics.render()), "a report is not UTF-8", diagnostics.render());
  check_arrival_in_pieces(bytes);
  return 0;
}
