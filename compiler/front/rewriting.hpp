// The steps that take a clause from what was written towards normal form, and their means of making terms.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "front/constants.hpp"
#include "front/normal_form.hpp"

namespace kl1::front {

struct WrittenClause {
  Position position;
  Expr head;
  Expr guard;
  Expr body;
};

/// Replaces constants and the notations with `#`.
void expand_constants(Expr& expr, Constants& constants);

/// Warnings about variables that the clause names only once, and about `<=` where `=<` was meant.
std::vector<SourceError> find_slips(const WrittenClause& clause);

/// Replaces argument pairs and their macros.
void expand_pairs(WrittenClause& clause);

/// Replaces each `~(E)` and `$~(E)` in a goal with a variable, and gives the goals that compute them. In a
/// body it does the same for `module#Name`.
std::vector<Expr> extract_expressions(Expr& goal, bool in_body, std::size_t& temporaries);

/// Rewrites an operator that is written as a predicate, such as `add(A, B, C)`, as arithmetic.
void expand_operator_goal(Expr& goal, bool in_guard);
bool is_operator_goal(const Name& name);

/// Adds a clause to a predicate, and appends a predicate to the program for each of its conditionals.
void add_clause(Program& program, std::size_t predicate, WrittenClause clause, bool follows_otherwise);

inline Expr make_atom(std::string name, Position position) {
  return {Expr::Kind::Atom, position, std::move(name)};
}
inline Expr make_variable(std::string name, Position position) {
  return {Expr::Kind::Variable, position, std::move(name)};
}
inline Expr make_integer(std::int64_t value, Position position) {
  return {Expr::Kind::Integer, position, "", value};
}

template <class... Parts>
Expr make_compound(std::string name, Position position, Parts... parts) {
  Expr expr{Expr::Kind::Compound, position, std::move(name)};
  (expr.args.push_back(std::move(parts)), ...);
  return expr;
}

inline Expr make_method_call(Expr call) {
  const Position at = call.position;
  return make_compound(":", at, make_atom("generic", at), std::move(call));
}

/// The operands of a chain of one operator, such as the goals of a conjunction.
template <class Tree>
void flatten(Tree& expr, std::string_view name, std::vector<Tree*>& operands) {
  Tree* rest = &expr;
  for (; rest->is_compound(name, 2); rest = &rest->args[1]) flatten(rest->args[0], name, operands);
  operands.push_back(rest);
}

template <class Tree>
std::vector<Tree*> flatten(Tree& expr, std::string_view name) {
  std::vector<Tree*> operands;
  flatten(expr, name, operands);
  return operands;
}

inline bool is_conditional(const Expr& goal) { return goal.is_compound(";", 2) || goal.is_compound("->", 2); }

}  // namespace kl1::front
