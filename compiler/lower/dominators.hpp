// The dominator tree of an IR function. A block dominates those that cannot be reached without passing it.
#pragma once

#include <cstddef>
#include <vector>

#include "lower/ir.hpp"

namespace kl1::ir {

/// Holds the reachable blocks, numbered in preorder. So the entry is node 0, and node n dominates the nodes
/// from n up to its `end`.
struct DominatorTree {
  struct Node {
    BlockId block = 0;
    std::size_t parent = 0;
    std::size_t end = 0;
    std::size_t leap = 0;                   ///< An ancestor, spaced so that a climb takes logarithmic time.
    std::vector<std::size_t> predecessors;  ///< The nodes that jump here.
  };

  /// The function must have a block, and its targets must be in range.
  explicit DominatorTree(const Function& function);

  /// The highest node for which `holds` is true, of `node` and its ancestors. It must be true of `node`, and
  /// once false on the way up, stay false.
  template <class Predicate>
  [[nodiscard]] std::size_t climb_while(std::size_t node, const Predicate& holds) const {
    while (node != 0 && holds(nodes[node].parent))
      node = holds(nodes[node].leap) ? nodes[node].leap : nodes[node].parent;
    return node;
  }

  std::vector<Node> nodes;
};

}  // namespace kl1::ir
