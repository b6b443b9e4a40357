// Sorts a body's goals into the order in which it does them.
#pragma once

#include <vector>

#include "lower/scope.hpp"

namespace kl1::lower {

/// Goals with a priority are in none of these, and nor are the unifications that only define a private
/// variable.
struct BodyOrder {
  std::vector<const front::Goal*> creations;
  std::vector<const front::Goal*> bindings;
  std::vector<const front::Goal*> steps;
};

inline bool has_priority(const front::Goal& goal) { return goal.pragma && goal.pragma->name != "@node"; }

/// Gives the scope the definitions. If `may_delay`, a creation that could only wait for some of the steps
/// follows them instead, provided that nothing looks at its result before then:
///
///   new_string(S, Codes, 8), letters(In, Codes), use(S)   =>   letters(In, Codes), new_string(S, Codes, 8),
///   use(S)
BodyOrder order_goals(const std::vector<front::Goal>& goals, Scope& scope, bool may_delay);

}  // namespace kl1::lower
