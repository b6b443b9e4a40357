// How a helper tells compiled code its result, or the variable that it needs.
#pragma once

#include "kl1/term.hpp"

namespace kl1 {

inline Word needs(Term variable) { return Term::pointer(variable.cells(), abi::kGoalTag).bits(); }

inline Word guard_result(Progress progress, Term result) {
  return progress.is_done() ? result.bits() : needs(progress.awaited());
}

}  // namespace kl1
