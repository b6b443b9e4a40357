// A problem's clauses as the ground engine needs them: range-restricted, and with negation spelt out.
#pragma once

#include <cstdint>
#include <vector>

#include "input/problem.hpp"

namespace mgtp::ground {

/// What a proof cites for a rule: from 1, a clause of the problem, or else one of these.
inline constexpr std::int64_t kByResolution = 0;
inline constexpr std::int64_t kByDomain = -1;

struct Rule {
  Terms antecedent;  ///< Never empty.
  Terms consequent;
  std::vector<Guard> guards;
  std::int64_t origin = kByResolution;
  bool excludes = false;  ///< The consequent is one atom, which cannot be in the model.
  /// The terms that the rule makes, if it can go on making new ones for ever.
  Terms inventions;
};

struct Rules {
  std::vector<Rule> all;
  kl1::Atom start;  ///< The antecedent of the rules that need none.
  bool has_domain = false;
  bool has_infinite_domain = false;
  bool can_split = false;
  bool can_grow = false;  ///< Some rule has inventions.
  /// Until nothing else is left to do, inventions have at most this many symbols, and integers this
  /// magnitude.
  std::int64_t first_size = 1;
  std::int64_t small_integer = 0;
};

Rules make_rules(Problem& problem);

}  // namespace mgtp::ground
