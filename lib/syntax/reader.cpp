// Drives the parser over a file, and the lexer over a stream.
#include "syntax/reader.hpp"

#include <utility>
#include <variant>

#include "syntax/lexer.hpp"
#include "syntax/parser.hpp"

namespace kl1::syntax {

std::vector<Expr> read_source(const SourceFile& file, Diagnostics& diagnostics) {
  // A file with this many errors is not KL1, and each costs an exception.
  constexpr std::size_t kMaxErrors = 1000;
  std::vector<Expr> clauses;
  Parser parser(file.text(), {1, 1}, OperatorTable::standard());
  for (std::size_t errors = 0; !parser.at_end() && errors < kMaxErrors;) {
    std::variant<Expr, SyntaxError> clause = parser.read_clause();
    if (auto* error = std::get_if<SyntaxError>(&clause)) {
      diagnostics.error(file, error->position, std::move(error->message));
      ++errors;
    } else {
      clauses.push_back(std::get<Expr>(std::move(clause)));
    }
  }
  return clauses;
}

std::optional<std::size_t> ClauseFinder::find(std::string_view text, bool is_whole) {
  const std::size_t start = scanned_;
  Lexer lexer(text.substr(start));
  while (true) {
    const bool ends_clause = lexer.next().ends_clause();
    if (lexer.saw_end() && !is_whole) return std::nullopt;
    scanned_ = start + lexer.offset();
    if (ends_clause) return std::exchange(scanned_, 0);
  }
}

}  // namespace kl1::syntax
