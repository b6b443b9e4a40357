// Finds a local that is read before it is assigned, on some path through an IR function.
#pragma once

#include <cstddef>
#include <optional>

#include "lower/ir.hpp"

namespace kl1::ir {

struct UnassignedRead {
  BlockId block = 0;
  std::size_t local = 0;
};

/// The function must be well formed in all other ways.
std::optional<UnassignedRead> find_unassigned_read(const Function& function);

}  // namespace kl1::ir
