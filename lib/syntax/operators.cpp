// Operator tables, and KL1's standard operators.
#include "syntax/operators.hpp"

#include <algorithm>
#include <array>

namespace kl1::syntax {
namespace {

struct Row {
  int priority;
  std::string_view type;
  std::string_view names;  ///< Separated by spaces.
};

constexpr auto kStandardOperators = std::to_array<Row>({
    {1200, "xfx", ":- -->"},
    {1200, "fx", ":- ?-"},
    {1150, "fx", "implicit local_implicit mode public with_macro"},
    {1100, "xfy", "; |"},
    {1050, "xfy", "->"},
    {1000, "xfy", ","},
    {900, "fy", "spy nospy \\+"},
    {800, "xfy", ":"},
    {700, "xfy", "@"},
    {700, "xfx", R"(= \= == \== =.. := =:= =\= < > =< >= => is @< @=< @> @>=)"},
    {700, "xfx", "<= <== <<= += -= *= /="},
    {700, "xfx", R"($:= $< $> $=< $>= $=:= $=\= $<= $+= $-= $*= $/=)"},
    {700, "xfx", R"($$:= $$< $$<= $$=:= $$=< $$=\= $$> $$>= &< &<= &=< &> &>=)"},
    {500, "yfx", R"(+ - /\ \/ xor)"},
    {500, "fx", "+ -"},
    {400, "yfx", "* / // << >>"},
    {300, "xfy", "**"},
    {300, "xfx", "mod"},
    {300, "fy", "~ $~"},
    {200, "xfy", "^"},
    {200, "fx", "&"},
    {150, "xf", "++ --"},
    {100, "xfx", "#"},
    {100, "fx", "#"},
    {90, "xfx", "::"},
    {80, "fx", "module"},
});

std::size_t first_byte(std::string_view name) {
  return name.empty() ? 0 : static_cast<unsigned char>(name[0]);
}

std::uint16_t length_bit(std::string_view name) {
  return static_cast<std::uint16_t>(1U << (name.size() % 16));
}

OperatorTable make_standard_table() {
  OperatorTable table;
  for (const Row& row : kStandardOperators) {
    const Operator definition = Operator::of_type(row.type, row.priority).value_or(Operator());
    for (std::size_t start = 0; start < row.names.size();) {
      const std::size_t end = std::min(row.names.find(' ', start), row.names.size());
      table.define(row.names.substr(start, end - start), definition);
      start = end + 1;
    }
  }
  return table;
}

}  // namespace

std::optional<Operator> Operator::of_type(std::string_view type, int priority) {
  const auto operand = [priority](char letter) { return letter == 'y' ? priority : priority - 1; };
  if (type == "fx" || type == "fy") return Operator{Fixity::Prefix, priority, 0, operand(type[1])};
  if (type == "xf" || type == "yf") return Operator{Fixity::Postfix, priority, operand(type[0]), 0};
  if (type == "xfx" || type == "xfy" || type == "yfx") {
    return Operator{Fixity::Infix, priority, operand(type[0]), operand(type[2])};
  }
  return std::nullopt;
}

std::string Operator::type() const {
  std::string letters;
  if (fixity != Fixity::Prefix) letters += left == priority ? 'y' : 'x';
  letters += 'f';
  if (fixity != Fixity::Postfix) letters += right == priority ? 'y' : 'x';
  return letters;
}

const OperatorTable& OperatorTable::standard() {
  static const OperatorTable table = make_standard_table();
  return table;
}

const OperatorUses& OperatorTable::find(std::string_view name) const {
  static constexpr OperatorUses kNone;
  if ((lengths_[first_byte(name)] & length_bit(name)) == 0) return kNone;
  const auto found = uses_.find(name);
  return found == uses_.end() ? kNone : found->second;
}

void OperatorTable::define(std::string_view name, Operator definition) {
  lengths_[first_byte(name)] |= length_bit(name);
  OperatorUses& uses = uses_[std::string(name)];
  switch (definition.fixity) {
    case Fixity::Prefix: uses.prefix = definition; break;
    case Fixity::Infix: uses.infix = definition; break;
    case Fixity::Postfix: uses.postfix = definition; break;
  }
}

}  // namespace kl1::syntax
