#include "lower/effort.hpp"

#include <algorithm>
#include <utility>

#include "lower/builder.hpp"
#include "lower/pieces.hpp"

namespace kl1::lower {
namespace {

/// In the units of weight_of(), of which a line of KL1 makes about 50.
constexpr std::size_t kHeaviestOptimisedFunction = 50'000;
constexpr std::size_t kHeaviestOptimisedUnit = 150'000;
constexpr std::size_t kLeastOptimisedShare = 16;

/// Past the limit, what is optimised shrinks as fast as the unit grows, so that there is no sudden change.
std::size_t weight_to_optimise(std::size_t total) {
  const std::size_t tapered = 2 * kHeaviestOptimisedUnit - std::min(total, 2 * kHeaviestOptimisedUnit);
  return std::max(tapered, total / kLeastOptimisedShare);
}

/// Appends to each block those that only it leads to, since no optimiser will.
void join_blocks(ir::Function& function) {
  std::vector<std::size_t> arrivals(function.blocks.size());
  for (const ir::Block& block : function.blocks) {
    for (const ir::BlockId target : block.terminator.targets) ++arrivals[target];
  }
  for (ir::Block& block : function.blocks) {
    while (block.terminator.kind == ir::Terminator::Kind::Jump &&
           arrivals[block.terminator.targets[0]] == 1) {
      ir::Block next = std::exchange(function.blocks[block.terminator.targets[0]], {});
      std::ranges::move(next.instructions, std::back_inserter(block.instructions));
      block.terminator = std::move(next.terminator);
    }
  }
  // The new builder adds a block, which is dropped with those that were emptied.
  Builder(function).finish();
}

void make_plain(ir::Function& function) {
  function.is_plain = true;
  function.prefers_inlining = false;
  join_blocks(function);
}

}  // namespace

void limit_effort(ir::Unit& unit, const UnitBuilder& builder) {
  struct Candidate {
    int rank;
    std::size_t weight;
    std::size_t function;
    auto operator<=>(const Candidate&) const = default;
  };
  std::vector<Candidate> candidates;
  std::size_t total = 0;
  for (const Version& version : builder.versions()) {
    ir::Function& function = unit.functions[version.function];
    const std::size_t weight = weight_of(function);
    if (weight > kHeaviestOptimisedFunction) make_plain(function);
    if (function.is_plain) continue;
    // Time is spent in recursion, and where there is a special version it is spent there.
    const int rank = (builder.analysis(version.predicate).preference.is_recursive ? 0 : 2) +
                     (version.is_general() ? 1 : 0);
    candidates.push_back({rank, weight, version.function});
    total += weight;
  }
  std::ranges::sort(candidates);
  std::size_t left = weight_to_optimise(total);
  for (const Candidate& candidate : candidates) {
    if (candidate.weight > left) {
      make_plain(unit.functions[candidate.function]);
    } else {
      left -= candidate.weight;
    }
  }
}

}  // namespace kl1::lower
