// Checks that IR keeps the rules in ir.hpp. The back ends trust it, so a mistake in the lowering would
// otherwise show up as a crash in LLVM, an error from the C++ compiler, or a wrong answer.
#pragma once

#include <stdexcept>

#include "lower/ir.hpp"

namespace kl1::ir {

/// A bug in the compiler, never in the user's program. The message names the function, block and cause.
struct Malformed : std::logic_error {
  using std::logic_error::logic_error;
};

/// Throws Malformed for the first rule that is broken.
void verify(const Unit& unit);

/// Whether to verify all that is compiled: in a build with assertions, or if KL1_VERIFY is set.
bool should_verify();

}  // namespace kl1::ir
