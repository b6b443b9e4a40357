// Decides which functions of a very large unit the back ends optimise. That takes five times as long as not
// doing it, and most of such a program runs rarely.
#pragma once

#include "lower/ir.hpp"
#include "lower/unit.hpp"

namespace kl1::lower {

/// Makes the other functions plain. They must still be those of the builder's versions.
void limit_effort(ir::Unit& unit, const UnitBuilder& builder);

}  // namespace kl1::lower
