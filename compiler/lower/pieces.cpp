#include "lower/pieces.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "lower/dominators.hpp"

namespace kl1::lower {
namespace {

constexpr std::size_t kPieceWeight = 1000;
constexpr std::size_t kLongestBlock = kPieceWeight / 4;
constexpr std::size_t kWidestSwitch = 32;

using SwitchCase = std::pair<ir::Word, ir::BlockId>;

std::size_t block_weight(const ir::Block& block) {
  return block.instructions.size() + std::max<std::size_t>(1, block.terminator.targets.size());
}

ir::BlockId append_block(ir::Function& function, ir::Block block) {
  function.blocks.push_back(std::move(block));
  return function.blocks.size() - 1;
}

/// A binary search among sorted cases, which ends in narrow switches.
ir::Terminator search_cases(ir::Function& function, ir::Operand subject, std::span<const SwitchCase> cases,
                            ir::BlockId otherwise) {
  if (cases.size() <= kWidestSwitch) {
    ir::Terminator choice{ir::Terminator::Kind::Switch, {subject}};
    for (const auto& [key, target] : cases) {
      choice.keys.push_back(key);
      choice.targets.push_back(target);
    }
    choice.targets.push_back(otherwise);
    return choice;
  }
  const std::size_t half = cases.size() / 2;
  ir::Terminator test{
      ir::Terminator::Kind::Branch, {subject, ir::number(cases[half].first)}, {}, ir::Relation::Below};
  for (const std::span<const SwitchCase> side : {cases.first(half), cases.subspan(half)})
    test.targets.push_back(append_block(function, {{}, search_cases(function, subject, side, otherwise)}));
  return test;
}

void narrow_switch(ir::Function& function, ir::BlockId block) {
  if (function.blocks[block].terminator.keys.size() <= kWidestSwitch) return;
  const ir::Terminator wide = std::move(function.blocks[block].terminator);
  std::vector<SwitchCase> cases;
  cases.reserve(wide.keys.size());
  for (std::size_t index = 0; index < wide.keys.size(); ++index)
    cases.emplace_back(wide.keys[index], wide.targets[index]);
  std::ranges::sort(cases);
  ir::Terminator search = search_cases(function, wide.operands[0], cases, wide.targets.back());
  function.blocks[block].terminator = std::move(search);
}

void shorten_block(ir::Function& function, ir::BlockId block) {
  while (function.blocks[block].instructions.size() > kLongestBlock) {
    ir::Block& whole = function.blocks[block];
    const auto cut = whole.instructions.end() - kLongestBlock;
    ir::Block rest{
        {std::move_iterator(cut), std::move_iterator(whole.instructions.end())},
        std::exchange(whole.terminator, {ir::Terminator::Kind::Jump, {}, {function.blocks.size()}})};
    whole.instructions.erase(cut, whole.instructions.end());
    append_block(function, std::move(rest));
  }
}

/// Going up the dominator tree, a block gathers those that it dominates. When they are too many for a piece,
/// the heaviest branches are cut off. That keeps a clause's code together, and the top of a search too.
/// Gives the piece of each node that was cut off.
std::vector<std::optional<std::size_t>> cut_branches(const ir::Function& function,
                                                     const ir::DominatorTree& tree) {
  std::vector<std::optional<std::size_t>> pieces(tree.nodes.size());
  std::vector<std::size_t> weights(tree.nodes.size());
  std::size_t piece = 0;
  std::size_t filled = 0;
  const auto cut_off = [&](std::size_t node) {
    if (filled > 0 && filled + weights[node] > kPieceWeight) {
      ++piece;
      filled = 0;
    }
    filled += weights[node];
    pieces[node] = piece;
  };
  std::vector<std::size_t> children;
  for (std::size_t node = tree.nodes.size(); node-- > 0;) {
    children.clear();
    weights[node] = block_weight(function.blocks[tree.nodes[node].block]);
    for (std::size_t child = node + 1; child < tree.nodes[node].end; child = tree.nodes[child].end) {
      children.push_back(child);
      weights[node] += weights[child];
    }
    if (weights[node] <= kPieceWeight) continue;
    std::ranges::sort(children, {}, [&](std::size_t child) { return std::pair(weights[child], child); });
    for (; !children.empty() && weights[node] > kPieceWeight / 4; children.pop_back()) {
      cut_off(children.back());
      weights[node] -= weights[children.back()];
    }
  }
  cut_off(0);
  return pieces;
}

}  // namespace

std::size_t weight_of(const ir::Function& function) {
  std::size_t weight = 0;
  for (const ir::Block& block : function.blocks) weight += block_weight(block);
  return weight;
}

Pieces cut_into_pieces(ir::Function& function) {
  for (ir::BlockId block = function.blocks.size(); block-- > 0;) {
    narrow_switch(function, block);
    shorten_block(function, block);
  }
  const ir::DominatorTree tree(function);
  const std::vector<std::optional<std::size_t>> cuts = cut_branches(function, tree);
  Pieces pieces{std::vector<std::size_t>(function.blocks.size())};
  for (std::size_t node = 0; node < tree.nodes.size(); ++node) {
    pieces.of_block[tree.nodes[node].block] =
        cuts[node].value_or(pieces.of_block[tree.nodes[tree.nodes[node].parent].block]);
  }
  pieces.blocks.resize(pieces.of_block[0] + 1);
  for (ir::BlockId block = 0; block < function.blocks.size(); ++block)
    pieces.blocks[pieces.of_block[block]].push_back(block);
  return pieces;
}

}  // namespace kl1::lower
