// Finds dominators by the Semi-NCA algorithm. Nothing recurses, since a function may have a million blocks.
#include "lower/dominators.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace kl1::ir {
namespace {

/// The reachable blocks, numbered in the order of a depth-first search.
struct DepthFirstOrder {
  std::vector<BlockId> blocks;
  std::vector<std::size_t> parents;
  std::vector<std::vector<std::size_t>> predecessors;
};

DepthFirstOrder search_depth_first(const Function& function) {
  const std::size_t unseen = function.blocks.size();
  std::vector<std::size_t> numbers(function.blocks.size(), unseen);
  DepthFirstOrder order;
  for (std::vector<std::pair<BlockId, std::size_t>> pending{{0, 0}}; !pending.empty();) {
    const auto [block, from] = pending.back();
    pending.pop_back();
    if (numbers[block] == unseen) {
      numbers[block] = order.blocks.size();
      order.blocks.push_back(block);
      order.parents.push_back(from);
      order.predecessors.emplace_back();
      for (const BlockId target : function.blocks[block].terminator.targets)
        pending.emplace_back(target, numbers[block]);
    }
    if (block != 0) order.predecessors[numbers[block]].push_back(from);
  }
  return order;
}

std::vector<std::size_t> semidominators(const DepthFirstOrder& order) {
  std::vector<std::size_t> semi(order.blocks.size());
  std::iota(semi.begin(), semi.end(), 0);
  // For a finished block, `least` is the least semidominator on the search's path from it up to `ancestors`.
  std::vector<std::size_t> least = semi;
  std::vector<std::size_t> ancestors = order.parents;
  std::vector<std::size_t> path;
  for (std::size_t block = semi.size(); block-- > 1;) {
    for (const std::size_t from : order.predecessors[block]) {
      for (std::size_t step = from; ancestors[step] > block; step = ancestors[step]) path.push_back(step);
      for (; !path.empty(); path.pop_back()) {
        const std::size_t step = path.back();
        least[step] = std::min(least[step], least[ancestors[step]]);
        ancestors[step] = ancestors[ancestors[step]];
      }
      semi[block] = std::min(semi[block], least[from]);
    }
    least[block] = semi[block];
  }
  return semi;
}

/// Inlined, this draws a false -Wfree-nonheap-object from g++ 12.
[[gnu::noinline]] std::vector<std::size_t> immediate_dominators(const DepthFirstOrder& order) {
  const std::vector<std::size_t> semi = semidominators(order);
  std::vector<std::size_t> dominators = order.parents;
  for (std::size_t block = 1; block < dominators.size(); ++block) {
    while (dominators[block] > semi[block]) dominators[block] = dominators[dominators[block]];
  }
  return dominators;
}

}  // namespace

DominatorTree::DominatorTree(const Function& function) {
  const DepthFirstOrder order = search_depth_first(function);
  const std::vector<std::size_t> dominators = immediate_dominators(order);
  const std::size_t count = dominators.size();
  std::vector<std::size_t> sizes(count, 1);
  for (std::size_t block = count; block-- > 1;) sizes[dominators[block]] += sizes[block];

  // A node's `end` grows as its children take their places, until it covers them all.
  nodes.resize(count);
  nodes[0].end = 1;
  std::vector<std::size_t> places(count, 0);
  std::vector<std::size_t> depths(count, 0);
  for (std::size_t block = 1; block < count; ++block) {
    const std::size_t parent = places[dominators[block]];
    const std::size_t place = places[block] = nodes[parent].end;
    nodes[parent].end += sizes[block];
    depths[place] = depths[parent] + 1;
    // Two leaps of one length merge into a longer one, as in a skew binary list.
    const std::size_t first = nodes[parent].leap;
    const std::size_t second = nodes[first].leap;
    const bool merges = depths[parent] - depths[first] == depths[first] - depths[second];
    nodes[place] = {order.blocks[block], parent, place + 1, merges ? second : parent};
  }
  for (std::size_t block = 1; block < count; ++block) {
    for (const std::size_t from : order.predecessors[block])
      nodes[places[block]].predecessors.push_back(places[from]);
  }
}

}  // namespace kl1::ir
