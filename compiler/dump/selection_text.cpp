#include "dump/selection_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "dump/term_text.hpp"
#include "passes/tables.hpp"
#include "syntax/spelling.hpp"

namespace kl1::dump {

SelectionText::SelectionText(const front::Predicate& predicate, const passes::Selection& selection)
    : predicate_(predicate), selection_(selection) {
  // Values share their operands, so text that was always written out could grow exponentially.
  constexpr std::size_t kLongestValue = 40;
  for (const passes::Value& each : selection.values) {
    std::string text = spell(each);
    if (text.size() > kLongestValue) {
      abbreviations_ += fmt::format("V{} = {}\n", values_.size(), text);
      text = fmt::format("V{}", values_.size());
    }
    values_.push_back(std::move(text));
  }
}

std::string SelectionText::spell(const passes::Value& spelt) const {
  using Kind = passes::Value::Kind;
  switch (spelt.kind) {
    case Kind::Argument: return fmt::format("A{}", spelt.number);
    case Kind::Part: return fmt::format("{}.{}", value(spelt.operands[0]), spelt.number);
    case Kind::Integer: return std::to_string(spelt.number);
    case Kind::Float: return syntax::spell_float(std::bit_cast<double>(spelt.number));
    case Kind::Priority: return "current_priority";
    case Kind::Index: return fmt::format("table {}", spelt.number + 1);
    case Kind::Body: return fmt::format("body({})", value(spelt.operands[0]));
    case Kind::Output:
      if (selection_.tests[spelt.test].kind != passes::Test::Kind::InlineC)
        return fmt::format("T{}", spelt.test);
      return fmt::format("T{}%{}", spelt.test, spelt.number);
    case Kind::Arithmetic: break;
  }
  const auto op = static_cast<Operator>(spelt.number);
  if (spelt.operands.size() == 1 || op == Operator::Pow)
    return fmt::format("{}({})", info(op).name, list(spelt.operands));
  return fmt::format("({} {} {})", value(spelt.operands[0]), info(op).name, value(spelt.operands[1]));
}

std::string SelectionText::list(const std::vector<passes::ValueId>& ids) const {
  std::string text;
  for (const passes::ValueId id : ids) text.append(text.empty() ? "" : ", ").append(value(id));
  return text;
}

std::string SelectionText::shape(const passes::Shape& shape) {
  using Kind = passes::Shape::Kind;
  switch (shape.kind) {
    case Kind::Bound: return "bound";
    case Kind::Atomic: return "atomic";
    case Kind::AnyInteger: return "an integer";
    case Kind::AnyAtom: return "an atom";
    case Kind::AnyFloat: return "a float";
    case Kind::Integer: return fmt::format("integer {}", shape.number);
    case Kind::Atom: return "atom " + escaped(syntax::quote_atom(shape.name));
    case Kind::List: return "a list cell";
    case Kind::Functor:
      return "functor " + name_text({"", shape.name, static_cast<std::size_t>(shape.number)});
    case Kind::Tuple: break;
  }
  return fmt::format("a vector of {}", shape.number);
}

std::string SelectionText::built_term(const passes::Test& build) const {
  if (build.term == nullptr) return value(build.operands[0]);
  std::vector<std::string> names;
  auto operand = build.operands.begin();
  front::for_each_variable(*build.term, [&](const front::Expr& variable) {
    names.resize(std::max(names.size(), front::number_of(variable) + 1));
    names[front::number_of(variable)] = value(*operand++);
  });
  return term_text(*build.term, names);
}

std::string SelectionText::test(passes::TestId id) const {
  using Kind = passes::Test::Kind;
  const passes::Test& tested = selection_.tests[id];
  const auto infix = [&](std::string_view relation) {
    return fmt::format("{} {} {}", value(tested.operands[0]), relation, value(tested.operands[1]));
  };
  switch (tested.kind) {
    case Kind::HasShape: return fmt::format("{} is {}", value(tested.operands[0]), shape(tested.shape));
    case Kind::Less: return infix("<");
    case Kind::Equal: return infix("=:=");
    case Kind::FloatLess: return infix("$<");
    case Kind::FloatLessOrEqual: return infix("$=<");
    case Kind::FloatEqual: return infix("$=:=");
    case Kind::Divisor: return value(tested.operands[0]) + " is not zero";
    case Kind::Helper: return fmt::format("T{} = {}({})", id, tested.name, list(tested.operands));
    case Kind::Library:
      return fmt::format("T{} = {}({})", id, name_text(tested.callee), list(tested.operands));
    case Kind::InlineC:
      return fmt::format("T{} = inline {}({})", id, escaped(syntax::quote_string(tested.name)),
                         list(tested.operands));
    case Kind::Build: break;
  }
  return fmt::format("T{} = build {}", id, built_term(tested));
}

std::string SelectionText::clause(std::size_t commit) const {
  const passes::SharedBody* const shared = selection_.commits[commit].shared;
  const front::Clause* const first =
      shared != nullptr ? shared->clauses[0] : selection_.commits[commit].clause;
  return fmt::format("clause {}{}", first - predicate_.clauses.data() + 1,
                     shared != nullptr ? fmt::format(" and {} like it", shared->clauses.size() - 1) : "");
}

std::string SelectionText::bindings(std::size_t commit) const {
  const passes::Commit& committed = selection_.commits[commit];
  const std::vector<std::string> names = variable_names(*committed.clause);
  std::string text;
  for (std::size_t variable = 0; variable < names.size(); ++variable) {
    if (const std::optional<passes::ValueId>& id = committed.bindings[variable])
      text += fmt::format("{} {} = {}", text.empty() ? " with" : ",", escaped(names[variable]), value(*id));
  }
  return text;
}

}  // namespace kl1::dump
