#include "lower/effort.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "lower/builder.hpp"
#include "lower/pieces.hpp"

namespace kl1::lower {
namespace {

/// In the units of weight_of(), of which a line of KL1 makes 25 to 50.
constexpr std::size_t kHeaviestOptimisedFunction = 50'000;
/// In a unit above this, a function that is in no loop is not optimised.
constexpr std::size_t kHeaviestWholeUnit = 100'000;
/// Those in loops are, up to this weight or a share of the unit's, whichever is more.
constexpr std::size_t kLeastOptimisedWeight = 300'000;
constexpr std::size_t kLeastOptimisedShare = 16;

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
    std::tuple<bool, std::int64_t, bool> rank;
    std::size_t weight;
    std::size_t function;
    bool is_in_loop;
  };
  std::vector<Candidate> candidates;
  std::size_t total = 0;
  for (const Version& version : builder.versions()) {
    ir::Function& function = unit.functions[version.function];
    const std::size_t weight = weight_of(function);
    if (weight > kHeaviestOptimisedFunction) make_plain(function);
    if (function.is_plain) continue;
    // Time is spent in the deepest recursion, and where there is a special version it is spent there.
    const Analysis& analysis = builder.analysis(version.predicate);
    candidates.push_back({{!analysis.preference.is_recursive, -static_cast<std::int64_t>(analysis.loop_depth),
                           version.is_general()},
                          weight,
                          version.function,
                          analysis.loop_depth > 0});
    total += weight;
  }
  if (total <= kHeaviestWholeUnit) return;
  std::ranges::sort(candidates, {},
                    [](const Candidate& each) { return std::tie(each.rank, each.weight, each.function); });
  std::size_t left = std::max(kLeastOptimisedWeight, total / kLeastOptimisedShare);
  for (const Candidate& candidate : candidates) {
    if (!candidate.is_in_loop || candidate.weight > left) {
      make_plain(unit.functions[candidate.function]);
    } else {
      left -= candidate.weight;
    }
  }
}

}  // namespace kl1::lower
