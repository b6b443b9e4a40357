#include "front/constants.hpp"

#include <fmt/format.h>

#include <utility>

#include "front/rewriting.hpp"

namespace kl1::front {
namespace {

/// A long name or string counts as several, by the memory that it takes.
std::size_t count_parts(const Expr& term) {
  constexpr std::size_t kBytesPerPart = 100;
  std::size_t parts = 1 + term.text.size() / kBytesPerPart;
  for (const Expr& part : term.args) parts += count_parts(part);
  return parts;
}

}  // namespace

void Constants::define(const std::string& name, Expr term) {
  const std::size_t parts = count_parts(term);
  definitions_[name] = {std::move(term), parts};
}

void Constants::replace(Expr& variable) {
  const Position position = variable.position;
  const auto found = definitions_.find(variable.text);
  if (found == definitions_.end()) return;
  const Definition& definition = found->second;
  // The file has been refused. Any small term will do while its other mistakes are looked for.
  if (parts_copied_ > most_parts_) {
    variable = definition.parts == 1 ? definition.term : make_integer(0, position);
  } else if ((parts_copied_ += definition.parts) <= most_parts_) {
    variable = definition.term;
  } else {
    throw SourceError{
        position, fmt::format("{} stands for {} parts, and the uses of constants in this file may have at "
                              "most {} in all; build the term once at run time, and pass it on",
                              variable.text, definition.parts, most_parts_)};
  }
  variable.position = position;
}

}  // namespace kl1::front
