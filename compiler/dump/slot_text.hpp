// Says what the linker will put in each of a unit's slots, by reading its image.
#pragma once

#include <string>
#include <vector>

#include "lower/ir.hpp"

namespace kl1::dump {

/// For each slot, text such as "<atom red>", "<functor f/2>" or "<predicate main:p/1>".
std::vector<std::string> slot_texts(const ir::Unit& unit);

}  // namespace kl1::dump
