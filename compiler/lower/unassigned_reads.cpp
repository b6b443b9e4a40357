// A set of assigned locals for each block would take quadratic time on a long body. Instead the dominator
// tree settles most reads at once, and from each of the others a search goes back towards the entry, leaping
// over the code that does not assign the local.
#include "lower/unassigned_reads.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "lower/dominators.hpp"

namespace kl1::ir {
namespace {

/// The nodes of the dominator tree where a local may be used for the first time, in order. A use that another
/// dominates is left out: if the other is sound, the local has a value by then.
struct FirstUses {
  std::vector<std::size_t> assignments;
  std::vector<std::size_t> reads;
  std::size_t end = 0;  ///< Of the nodes that the latest of them dominates.
};

std::vector<FirstUses> find_first_uses(const Function& function, const DominatorTree& tree) {
  std::vector<FirstUses> locals(function.locals.size());
  for (std::size_t node = 0; node < tree.nodes.size(); ++node) {
    const auto note = [&](const Operand& operand, bool is_read) {
      if (operand.kind != Operand::Kind::Local || operand.value < function.parameters) return;
      FirstUses& uses = locals[operand.value];
      if (node < uses.end) return;
      (is_read ? uses.reads : uses.assignments).push_back(node);
      uses.end = tree.nodes[node].end;
    };
    const Block& block = function.blocks[tree.nodes[node].block];
    for (const Instruction& instruction : block.instructions) {
      for (const Operand& operand : instruction.operands) note(operand, true);
      if (instruction.result) note(*instruction.result, false);
    }
    for (const Operand& operand : block.terminator.operands) note(operand, true);
  }
  return locals;
}

/// Whether some path from the entry to the node `read` passes none of the assignments. `searched` holds, for
/// each node, the last local for which the search came there.
bool can_arrive_unassigned(const DominatorTree& tree, std::size_t read, std::size_t local,
                           const std::vector<std::size_t>& assignments, std::vector<std::size_t>& searched) {
  const auto is_assigned_after = [&](std::size_t node) {
    const auto next = std::ranges::upper_bound(assignments, node);
    return next != assignments.begin() && node < tree.nodes[*(next - 1)].end;
  };
  const auto dominates_no_assignment = [&](std::size_t node) {
    const auto next = std::ranges::lower_bound(assignments, node);
    return next == assignments.end() || *next >= tree.nodes[node].end;
  };
  for (std::vector<std::size_t> pending{read}; !pending.empty();) {
    std::size_t node = pending.back();
    pending.pop_back();
    if (is_assigned_after(node)) continue;
    if (dominates_no_assignment(node)) node = tree.climb_while(node, dominates_no_assignment);
    if (node == 0) return true;
    if (std::exchange(searched[node], local) == local) continue;
    const std::vector<std::size_t>& predecessors = tree.nodes[node].predecessors;
    pending.insert(pending.end(), predecessors.begin(), predecessors.end());
  }
  return false;
}

}  // namespace

std::optional<UnassignedRead> find_unassigned_read(const Function& function) {
  const DominatorTree tree(function);
  const std::vector<FirstUses> locals = find_first_uses(function, tree);
  std::vector<std::size_t> searched(tree.nodes.size(), locals.size());
  for (std::size_t local = 0; local < locals.size(); ++local) {
    for (const std::size_t read : locals[local].reads) {
      if (can_arrive_unassigned(tree, read, local, locals[local].assignments, searched))
        return UnassignedRead{tree.nodes[read].block, local};
    }
  }
  return std::nullopt;
}

}  // namespace kl1::ir
