// Settles the usual cases of a guard that would otherwise call the runtime.
#pragma once

#include <span>

#include "lower/terms.hpp"

namespace kl1::lower {

/// Where a guard's code goes once it is settled.
struct GuardExits {
  Operand result;  ///< Gets the test's output 0 on the way to `yes`.
  BlockId yes;
  BlockId no;
};

/// For a Helper or a Library test on the terms. Goes on in the cases that it does not settle.
void lower_guard_shortcut(TermBuilder& builder, const passes::Test& test, std::span<const Operand> terms,
                          const GuardExits& exits);

}  // namespace kl1::lower
