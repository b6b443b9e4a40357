// Shorter ways to run the common built-ins as goals, which is how they run when an input was late.
#pragma once

#include "core/image.hpp"
#include "kl1/abi.hpp"

namespace kl1 {

/// Code for a built-in or a method that does what its Operation does. Null if it has none.
abi::Code quick_entry_for(const image::Name& name);

}  // namespace kl1
