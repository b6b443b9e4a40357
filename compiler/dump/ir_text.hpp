// Prints the IR, for --dump=ir. It copes with malformed IR, which is when it is needed most.
#pragma once

#include <string>

#include "lower/ir.hpp"

namespace kl1::dump {

std::string ir_text(const ir::Unit& unit);

/// Only the function with this index.
std::string ir_text(const ir::Unit& unit, std::size_t function);

}  // namespace kl1::dump
