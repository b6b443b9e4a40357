// A unification in a body that takes a term apart: `Pair = {A, B}`, where nothing else gives A or B a value.
#pragma once

#include "lower/scope.hpp"

namespace kl1::lower {

/// Gives the pattern's variables the term's parts if it has that shape, and otherwise unifies, as
/// lower_unification does. False, with nothing added, unless they are all different and private.
bool try_matching(TermBuilder& builder, Scope& scope, const front::Goal& unification, bool runs_woken);

}  // namespace kl1::lower
