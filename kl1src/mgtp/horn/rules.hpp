// A problem's clauses as the non-ground engine needs them: Horn rules with one or two atoms on the left.
//
// A longer antecedent is joined two atoms at a time, and each partial result is an atom of the model. An atom
// that matches one side of a rule is kept as an *entry*: the values of the variables that both sides share,
// which are its key, and then of those that only the consequent needs.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "horn/flat_term.hpp"
#include "input/problem.hpp"

namespace mgtp::horn {

/// What a proof cites for a partial result, in place of a clause's number.
inline constexpr std::int64_t kPartial = -1;

struct Side {
  Cells pattern;
  Cells entry;
  std::size_t key_size = 0;
  std::optional<std::size_t> other;  ///< The rule's other side.
  Cells consequent;                  ///< Empty for `false`.
  std::int64_t origin = 0;           ///< From 1, a clause of the problem.
};

struct Fact {
  Cells atom;  ///< Empty for `false`.
  std::int64_t origin = 0;
};

struct Rules {
  std::vector<Fact> facts;
  std::vector<Side> sides;
  std::size_t largest = 0;  ///< No term here has more symbols or variables.
  /// Whether an atom's weight is just its size. Partial results are wide and have many variables, so a weight
  /// that went by shape would starve the long rules.
  bool weighs_by_size = false;
};

/// The problem must have no guards. For Horn clauses, the rules that derive the least model.
Rules forward_rules(Problem& problem, Signature& signature);

/// For any clauses, the rules of unit resolution: each literal follows from the negations of the others. They
/// refute every Horn problem that can be, and some others.
Rules unit_rules(Problem& problem, Signature& signature);

}  // namespace mgtp::horn
