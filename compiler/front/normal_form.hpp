// A program after the front end: no macros, argument pairs, conditionals or disjunctions inside guards,
// and every name resolved.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "core/image.hpp"
#include "syntax/expr.hpp"
#include "syntax/source.hpp"

namespace kl1::front {

using image::Name;
using syntax::Expr;
using syntax::Position;

/// Thrown for a mistake in a clause. Whoever knows the file reports it and goes on to the next clause.
struct SourceError {
  Position position;
  std::string message;
};

/// `@priority`, `@lower_priority` or `@node`.
struct Pragma {
  std::string name;
  Expr argument;
};

struct Goal {
  enum class Kind : std::uint8_t {
    Unify,       ///< Its two arguments.
    Arithmetic,  ///< `callee` is `:=` or `$:=`; the arguments are the result and the expression.
    Call,
  };

  Kind kind = Kind::Call;
  Name callee;  ///< Until names are resolved, the module is empty unless it was written.
  std::vector<Expr> args;
  Position position;
  std::optional<Pragma> pragma;
  std::optional<std::size_t> target;  ///< The callee, if it is among Program::predicates.
};

/// Each variable's `integer` is its number within the clause.
struct Clause {
  Position position;
  bool follows_otherwise = false;
  std::size_t variables = 0;
  std::vector<Expr> head;
  std::vector<std::vector<Expr>> guards;  ///< The clause may commit if all the tests of any one succeed.
  std::vector<Goal> body;
};

struct Predicate {
  Name name;
  std::size_t file = 0;
  Position position;
  std::vector<Clause> clauses;
  bool is_movable = false;  ///< It stands for a goal with `@node(any)`.
};

/// From `:- inline`.
struct InlinePrelude {
  std::size_t file = 0;
  Expr code;  ///< A string.
};

struct Program {
  std::deque<syntax::SourceFile> files;
  std::vector<Predicate> predicates;
  std::vector<InlinePrelude> inline_preludes;
};

inline std::size_t number_of(const Expr& variable) { return static_cast<std::size_t>(variable.integer); }

/// Calls `visit` with each occurrence of a variable.
template <class Tree, class Visit>
void for_each_variable(Tree& expr, const Visit& visit) {
  if (expr.is_variable()) visit(expr);
  for (auto& part : expr.args) for_each_variable(part, visit);
}

/// The predicate that `predicate#(Module:Name/Arity)` stands for.
std::optional<Name> predicate_constant(const Expr& expr);

/// "name/arity", with the module if there is one.
std::string indicator(const Name& name);

}  // namespace kl1::front
