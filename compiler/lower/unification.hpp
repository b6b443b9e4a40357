// Code that unifies two terms. It binds a variable that no goal waits for, and leaves the rest to the
// runtime.
#pragma once

#include "lower/terms.hpp"

namespace kl1::lower {

/// Unifies two terms. If `runs_woken`, the goals that are woken, now or before, then run.
void lower_unification(TermBuilder& builder, Datum left, Datum right, Operand site, bool runs_woken);
void lower_run_woken(TermBuilder& builder);

}  // namespace kl1::lower
