// The units that were linked into this executable. Each registers itself before main starts.
#pragma once

#include <vector>

#include "kl1/abi.hpp"

namespace kl1 {

std::vector<abi::Unit*> registered_units();

}  // namespace kl1
