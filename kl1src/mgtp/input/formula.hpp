// First-order formulas, and turning them into clauses.
#pragma once

#include <string>
#include <vector>

#include "input/problem.hpp"

namespace mgtp {

struct Formula {
  /// An And of nothing is true, and an Or of nothing is false.
  enum class Kind : std::uint8_t { Atom, Not, And, Or, Iff, All, Exists };

  Kind kind = Kind::And;
  std::vector<Formula> parts;
  Term atom;
  Variables bound;  ///< Each quantifier has variables of its own.

  static Formula of(Kind kind, Formula first);
  static Formula of(Kind kind, Formula first, Formula second);
};

/// Adds clauses that have a model exactly if the closed formula has.
void add_clauses(Problem& problem, const Formula& formula, const std::string& role,
                 const std::string& source);

/// Adds the axioms of equality for the symbols of the clauses so far.
void add_equality_axioms(Problem& problem);

}  // namespace mgtp
