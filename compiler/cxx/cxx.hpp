// The C++ back end.
#pragma once

#include <string>

#include "lower/ir.hpp"

namespace kl1::cxx {

/// A translation unit that needs only <kl1/generated.hpp>, and registers itself with the executable.
std::string emit(const ir::Unit& unit);

}  // namespace kl1::cxx
