// Splits long functions, since the back ends take quadratic time over one. Each piece becomes a function that
// runs until control leaves it, and returns the number of the block to go on with. What is left is a loop:
//
//   f(a0, ...):  frame = reserve N;  store the parameters;  next = the first block
//                while next is a block:  next = its piece(frame, next)
//
// The locals that pass between pieces live in the frame. Nothing collects while a function runs.
#pragma once

#include "lower/ir.hpp"

namespace kl1::lower {

/// The functions keep their numbers, and the pieces follow them.
void split_long_functions(ir::Unit& unit);

bool has_inline_c(const ir::Function& function);

}  // namespace kl1::lower
