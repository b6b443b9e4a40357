#include "passes/row_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "kl1/abi.hpp"
#include "passes/tables.hpp"

namespace kl1::passes {

bool Shape::covers(const Shape& found) const {
  const bool is_integer = found.kind == Kind::Integer || found.kind == Kind::AnyInteger;
  const bool is_atom = found.kind == Kind::Atom || found.kind == Kind::AnyAtom;
  switch (kind) {
    case Kind::Bound: return true;
    case Kind::Atomic: return is_integer || is_atom;
    case Kind::AnyInteger: return is_integer;
    case Kind::AnyAtom: return is_atom;
    default: return *this == found;
  }
}

Operator operator_of(const Expr& expression, Number type) {
  const OperatorInfo* of_other_type = nullptr;
  for (const OperatorInfo& op : kOperators) {
    if (!expression.is_compound(op.name, op.arity)) continue;
    if (op.result == type) return static_cast<Operator>(&op - kOperators.data());
    of_other_type = &op;
  }
  if (!expression.is_callable() || expression.args.empty())
    throw front::SourceError{
        expression.position,
        std::string("this is not a number or an arithmetic expression") +
            (expression.kind == Expr::Kind::Atom ? "; a variable starts with a capital letter" : "")};
  const std::string name = front::indicator({"", expression.text, expression.args.size()});
  if (of_other_type == nullptr)
    throw front::SourceError{
        expression.position,
        "'" + expression.text + "' is not an arithmetic operator on " +
            (expression.args.size() == 1 ? "one operand"
                                         : std::to_string(expression.args.size()) + " operands")};
  throw front::SourceError{expression.position,
                           type == Number::Integer
                               ? name + " gives a float, where an integer is needed; use $:= or int(...)"
                               : name + " gives an integer, where a float is needed; use float(...)"};
}

bool is_ground(const Expr& expr) { return !expr.is_variable() && std::ranges::all_of(expr.args, is_ground); }

std::size_t size_of(const Expr& expr, std::size_t most) {
  if (expr.args.empty()) return 0;
  std::size_t words = expr.kind == Expr::Kind::List ? 2 * (expr.args.size() - 1) : 1 + expr.args.size();
  for (auto part = expr.args.begin(); part != expr.args.end() && words <= most; ++part)
    words += size_of(*part, most - words);
  return words;
}

RowBuilder::RowBuilder(SelectionTable& table, const Table& searched, ValueId index)
    : table_(table),
      commit_{&searched.choice, Bindings(searched.choice.variables)},
      searched_(&searched),
      index_(index),
      place_(integer(0)) {}

void RowBuilder::search(ValueId key) {
  static constexpr std::array kHelpers{"find_key", "find_term", "find_range"};
  const Table::Step step = searched_->steps[steps_.size()];
  // A test of its own lets the decision tree wait for the key once, for the table and the other rows.
  key = require(key, {});
  steps_.push_back({key, checks_.size()});
  place_ = helper(kHelpers.at(static_cast<std::size_t>(step)), {index_, place_, key}, Type::Integer);
}

const Expr* RowBuilder::unknown_variable(const Expr& expr) const {
  if (expr.is_variable()) return commit_.bindings[front::number_of(expr)] ? nullptr : &expr;
  for (const Expr& part : expr.args) {
    if (const Expr* variable = unknown_variable(part)) return variable;
  }
  return nullptr;
}

Type RowBuilder::type_of(ValueId value) const {
  const auto found = commit_.types.find(value);
  return found != commit_.types.end() ? std::max(found->second, table_[value].type) : table_[value].type;
}

TestId RowBuilder::check(const Test& test, bool expected) {
  const Check check{table_.add(test), expected};
  if (made_.insert(check).second) checks_.push_back(check);
  return check.test;
}

ValueId RowBuilder::require(ValueId value, const Shape& shape) {
  using Kind = Shape::Kind;
  const Type type = table_[value].type;
  if (type != Type::Any) {
    const Shape known{type == Type::Integer ? Kind::AnyInteger
                      : type == Type::Float ? Kind::AnyFloat
                                            : Kind::Bound};
    if (shape.covers(known)) return value;
  }
  if (type == Type::Integer && shape.kind == Kind::Integer) {
    check({Test::Kind::Equal, {value, integer(shape.number)}});
    return value;
  }
  // A computed number has no word of its own to test.
  if (type == Type::Integer || type == Type::Float)
    value = output(check({Test::Kind::Build, {value}}), Type::Any);
  check({Test::Kind::HasShape, {value}, shape});
  Type& learnt = commit_.types[value];
  const bool is_integer = shape.kind == Kind::Integer || shape.kind == Kind::AnyInteger;
  learnt = std::max(learnt, is_integer                     ? Type::Integer
                            : shape.kind == Kind::AnyFloat ? Type::Float
                                                           : Type::Bound);
  return value;
}

void RowBuilder::match_values(ValueId left, ValueId right) {
  if (type_of(left) == Type::Integer || type_of(right) == Type::Integer) {
    const Shape integer{Shape::Kind::AnyInteger};
    check({Test::Kind::Equal, {require(left, integer), require(right, integer)}});
  } else {
    helper("match", {left, right}, Type::Integer);
  }
}

void RowBuilder::match(const Expr& pattern, ValueId value) {
  if (pattern.is_variable()) {
    if (searched_ != nullptr && front::number_of(pattern) >= searched_->clauses.front().variables)
      return search(value);
    std::optional<ValueId>& binding = commit_.bindings[front::number_of(pattern)];
    if (binding) match_values(*binding, value);
    binding = binding.value_or(value);
  } else if (pattern.kind == Expr::Kind::Integer) {
    require(value, {Shape::Kind::Integer, pattern.integer});
  } else if (pattern.kind == Expr::Kind::Atom) {
    require(value, {Shape::Kind::Atom, 0, pattern.text});
  } else if (pattern.kind == Expr::Kind::Float) {
    check({Test::Kind::FloatEqual, {require(value, {Shape::Kind::AnyFloat}), term(pattern)}});
  } else if (pattern.kind == Expr::Kind::String || front::predicate_constant(pattern) ||
             (size_of(pattern, kLargestTested) > kLargestTested && is_ground(pattern))) {
    match_values(require(value, {}), term(pattern));
  } else {
    match_parts(pattern, value);
  }
}

void RowBuilder::match_parts(const Expr& pattern, ValueId value) {
  constexpr std::size_t kMostTests = 5000;
  if (checks_.size() + pattern.args.size() > kMostTests) {
    throw front::SourceError{pattern.position,
                             fmt::format("a pattern with variables may have at most {} parts", kMostTests)};
  }
  const auto count = static_cast<std::int64_t>(pattern.args.size());
  if (pattern.kind == Expr::Kind::List) {
    const Shape cell{Shape::Kind::List};
    for (std::size_t index = 0; index + 1 < pattern.args.size(); ++index) {
      value = require(value, cell);
      match(pattern.args[index], part(value, cell, 0));
      value = part(value, cell, 1);
    }
    match(pattern.args.back(), value);
  } else if (pattern.kind == Expr::Kind::Vector && pattern.args.size() > abi::kMaxTuple) {
    value = require(value, {});
    require(helper("vector_size", {value}, Type::Integer), {Shape::Kind::Integer, count});
    std::int64_t index = 0;
    for (const Expr& element : pattern.args)
      match(element, helper("vector_element", {value, integer(index++)}, Type::Any));
  } else {
    const Shape shape{pattern.kind == Expr::Kind::Vector ? Shape::Kind::Tuple : Shape::Kind::Functor, count,
                      pattern.text};
    value = require(value, shape);
    for (std::size_t index = 0; index < pattern.args.size(); ++index)
      match(pattern.args[index], part(value, shape, index));
  }
}

ValueId RowBuilder::term(const Expr& expr) {
  if (expr.is_variable()) return *commit_.bindings[front::number_of(expr)];
  if (expr.kind == Expr::Kind::Integer) return integer(expr.integer);
  if (expr.kind == Expr::Kind::Float)
    return table_.add({Value::Kind::Float, Type::Float, std::bit_cast<std::int64_t>(expr.real)});
  Test build{.kind = Test::Kind::Build, .term = &expr};
  front::for_each_variable(expr, [&](const Expr& variable) { build.operands.push_back(term(variable)); });
  return output(check(build), Type::Bound);
}

ValueId RowBuilder::number(const Expr& expression, Number type) {
  if (expression.is_variable() || expression.kind == Expr::Kind::Integer ||
      expression.kind == Expr::Kind::Float) {
    return term(expression, type == Number::Integer ? Shape::Kind::AnyInteger : Shape::Kind::AnyFloat);
  }
  const Operator op = operator_of(expression, type);
  Value value{Value::Kind::Arithmetic, type == Number::Integer ? Type::Integer : Type::Float,
              static_cast<std::int64_t>(op)};
  for (const Expr& operand : expression.args) value.operands.push_back(number(operand, info(op).operands));
  if (op == Operator::Divide || op == Operator::Modulo) {
    const Value& divisor = table_[value.operands[1]];
    if (divisor.kind != Value::Kind::Integer || divisor.number == 0)
      check({Test::Kind::Divisor, {value.operands[1]}});
  }
  return keep_if_costly(table_.add(value));
}

ValueId RowBuilder::keep_if_costly(ValueId sum) {
  constexpr std::size_t kMostRepeatedOperations = 64;
  std::size_t cost = 1;
  for (const ValueId operand : table_[sum].operands) cost += costs_[operand];
  costs_[sum] = cost;
  const Type type = table_[sum].type;
  return cost > kMostRepeatedOperations ? output(check({Test::Kind::Build, {sum}}), type) : sum;
}

}  // namespace kl1::passes
