// Lowers arithmetic and the other computations of a body: the work itself when the inputs are ready, and
// otherwise a call of the built-in, which suspends or reports the error.
#pragma once

#include "lower/scope.hpp"

namespace kl1::lower {

/// `may_be_yielding` says that earlier goals of the body may have been put off, and must then go first.
/// Gives whether the goal binds a variable that others can see.
bool lower_computation(TermBuilder& builder, Scope& scope, const front::Goal& goal, bool may_be_yielding);

}  // namespace kl1::lower
