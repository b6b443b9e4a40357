// The variables of a body. A variable gets a cell in the heap only if some goal could see it unbound.
//
// Until then it is private: it may be defined by a unification, which is carried out only when the term is
// needed, or be produced by a call; and the cells that should hold it wait to be filled.
#pragma once

#include <optional>
#include <vector>

#include "lower/body.hpp"

namespace kl1::lower {

class Scope {
 public:
  struct Variable {
    std::optional<Datum> value;
    const Expr* definition = nullptr;
    std::vector<Cell> cells;  ///< Those that wait for its value.
    bool is_result = false;   ///< The function returns it.
    bool is_whole = false;    ///< No cell inside its value waits.
    std::size_t visit = 0;
  };

  Scope(TermBuilder& builder, const Frame& frame, const std::vector<Origin>& origins);

  /// The variable that the term is, if it is private and nothing has been said of its value.
  Variable* fresh(const Expr& expr);
  /// Whether a private variable is in the term, or in the definitions of its variables.
  bool contains(const Expr& expr, const Variable& variable);
  /// Takes `left = right` as the definition of a private variable, if it is one.
  bool try_define(const Expr& left, const Expr& right);
  void assign(Variable& variable, const Datum& datum);

  /// The whole term, for other code to see.
  Datum datum(const Expr& expr);
  Operand term(const Expr& expr) { return builder_.term(datum(expr)); }
  /// What is known of a term without making it.
  Type type_of(const Expr& expr);

  /// Builds the outputs that have definitions, leaving cells for the variables that goals are yet to produce.
  void build_outputs();
  /// Fills every waiting cell, and makes the result, except for the given variables.
  void complete(std::span<Variable* const> except = {});
  /// The variable that the function returns, or null.
  Variable* result();

 private:
  Variable& root(const Expr& variable);
  bool occurs(const Variable& variable, const Expr& expr);
  void make_whole(Variable& variable);
  std::optional<Datum> value_so_far(Variable& variable);
  Datum build(const Expr& expr);

  TermBuilder& builder_;
  std::vector<Variable> variables_;
  std::size_t visits_ = 0;
};

}  // namespace kl1::lower
