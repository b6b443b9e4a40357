// Shares out the blocks of a long function among pieces of bounded size, so that few jumps leave a piece.
#pragma once

#include <cstddef>
#include <vector>

#include "lower/ir.hpp"

namespace kl1::lower {

/// Roughly the amount of machine code.
std::size_t weight_of(const ir::Function& function);

struct Pieces {
  std::vector<std::size_t> of_block;
  std::vector<std::vector<ir::BlockId>> blocks;  ///< For each piece, in the function's order.
};

/// First breaks up the blocks and the switches that are too long for one piece. Every block must be
/// reachable.
Pieces cut_into_pieces(ir::Function& function);

}  // namespace kl1::lower
