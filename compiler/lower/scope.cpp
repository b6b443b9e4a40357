#include "lower/scope.hpp"

#include <algorithm>
#include <utility>

namespace kl1::lower {

Scope::Scope(TermBuilder& builder, const Frame& frame, const std::vector<Origin>& origins)
    : builder_(builder) {
  for (const Origin& origin : origins) {
    Variable& variable = variables_.emplace_back(Variable{origin.value});
    if (!origin.output) continue;
    variable.is_result = builder.version().convention[*origin.output] == Passing::Result;
    if (!variable.is_result) variable.cells = {{frame.arguments[*origin.output]}};
  }
}

Scope::Variable& Scope::root(const Expr& variable) {
  Variable* found = &variables_[front::number_of(variable)];
  while (found->definition != nullptr && found->definition->is_variable()) {
    found = &variables_[front::number_of(*found->definition)];
  }
  return *found;
}

Scope::Variable* Scope::fresh(const Expr& expr) {
  if (!expr.is_variable()) return nullptr;
  Variable& variable = root(expr);
  return variable.value || variable.definition != nullptr ? nullptr : &variable;
}

bool Scope::occurs(const Variable& variable, const Expr& expr) {
  if (!expr.is_variable())
    return std::ranges::any_of(expr.args, [&](const Expr& part) { return occurs(variable, part); });
  Variable& other = root(expr);
  if (&other == &variable) return true;
  return other.definition != nullptr && std::exchange(other.visit, visits_) != visits_ &&
         occurs(variable, *other.definition);
}

bool Scope::contains(const Expr& expr, const Variable& variable) {
  ++visits_;
  return occurs(variable, expr);
}

bool Scope::try_define(const Expr& left, const Expr& right) {
  if (left.is_variable() && right.is_variable() && fresh(left) != nullptr && fresh(left) == fresh(right))
    return true;
  for (const auto& [side, other] : {std::pair(&left, &right), std::pair(&right, &left)}) {
    Variable* variable = fresh(*side);
    if (variable == nullptr || contains(*other, *variable)) continue;
    variable->definition = other;
    if (other->is_variable()) {
      Variable& same = root(*other);
      same.is_result |= std::exchange(variable->is_result, false);
      for (const Cell& cell : std::exchange(variable->cells, {})) same.cells.push_back(cell);
    }
    return true;
  }
  return false;
}

void Scope::assign(Variable& variable, const Datum& datum) {
  variable.value = datum;
  for (const Cell& cell : std::exchange(variable.cells, {}))
    builder_.store(cell.base, 0, cell.index, builder_.term(datum));
}

std::optional<Datum> Scope::value_so_far(Variable& variable) {
  if (!variable.value && variable.definition != nullptr) assign(variable, build(*variable.definition));
  return variable.value;
}

void Scope::make_whole(Variable& variable) {
  if (std::exchange(variable.is_whole, true)) return;
  if (variable.definition != nullptr) {
    // A variable without a name is in no other term, so building makes it.
    front::for_each_variable(*variable.definition, [this](const Expr& inner) {
      if (inner.text != "_") make_whole(root(inner));
    });
  }
  if (!value_so_far(variable)) assign(variable, {builder_.new_variable()});
}

Datum Scope::build(const Expr& expr) {
  const auto value = [this](const Expr& name, bool is_needed) {
    if (is_needed || name.text == "_") make_whole(root(name));
    return value_so_far(root(name));
  };
  // Building a later part of the same term may have made the variable.
  const auto defer = [this](const Expr& name, Cell cell) {
    Variable& variable = root(name);
    variable.cells.push_back(cell);
    if (variable.value) assign(variable, *variable.value);
  };
  return builder_.build(expr, {value, defer});
}

Datum Scope::datum(const Expr& expr) {
  const auto value = [this](const Expr& name, bool /*is_needed*/) {
    make_whole(root(name));
    return root(name).value;
  };
  return builder_.build(expr, {value, nullptr});
}

Type Scope::type_of(const Expr& expr) {
  if (!expr.is_variable()) return expr.kind == Expr::Kind::Float ? Type::Float : Type::Bound;
  const Variable& variable = root(expr);
  if (variable.value) return variable.value->type;
  return variable.definition != nullptr ? type_of(*variable.definition) : Type::Any;
}

void Scope::build_outputs() {
  for (Variable& variable : variables_) {
    if (variable.cells.empty() && !variable.is_result) continue;
    if (const std::optional<Datum> value = value_so_far(variable)) assign(variable, *value);
  }
}

void Scope::complete(std::span<Variable* const> except) {
  build_outputs();
  for (Variable& variable : variables_) {
    if ((!variable.cells.empty() || variable.is_result) && !variable.value &&
        std::ranges::find(except, &variable) == except.end()) {
      make_whole(variable);
    }
  }
}

Scope::Variable* Scope::result() {
  const auto found = std::ranges::find(variables_, true, &Variable::is_result);
  return found != variables_.end() ? &*found : nullptr;
}

}  // namespace kl1::lower
