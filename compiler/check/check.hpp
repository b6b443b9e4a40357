// Warnings about programs that are legal, but probably not what was meant.
#pragma once

#include "front/normal_form.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::check {

/// Clauses that can never be chosen.
void check_reachability(const front::Program& program, syntax::Diagnostics& diagnostics);

/// Guards that are meant to bind their caller's variable; and if `is_thorough`, all that mode analysis finds.
void check_modes(const front::Program& program, bool is_thorough, syntax::Diagnostics& diagnostics);

}  // namespace kl1::check
