#include "passes/budget.hpp"

#include <algorithm>
#include <numeric>

namespace kl1::passes {
namespace {

constexpr std::size_t kMostVersions = 3;
/// In the units of code_size(). A program of two thousand lines fits.
constexpr std::size_t kFreeSize = 24000;
constexpr std::size_t kShareOfRest = 16;
/// A recursive predicate is preferred to another unless it is this many times larger.
constexpr std::size_t kRecursionBonus = 4;

/// Loops that are nested deeper than this are taken to be equally hot.
constexpr std::size_t kDeepestLoop = 4;

/// Roughly the amount of code.
std::size_t code_size(const front::Predicate& predicate) {
  std::size_t size = predicate.name.arity;
  for (const front::Clause& clause : predicate.clauses) {
    size += 2 + clause.guards.size() + clause.guards.front().size();
    for (const front::Goal& goal : clause.body) size += 2 + goal.args.size();
  }
  return size;
}

}  // namespace

std::vector<std::size_t> allow_versions(const front::Program& program,
                                        std::span<const Preference> preferences,
                                        std::span<const std::size_t> loop_depths) {
  std::vector<std::size_t> sizes;
  std::ranges::transform(program.predicates, std::back_inserter(sizes), code_size);
  std::vector<std::size_t> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t index) {
    const std::size_t heat =
        std::min(loop_depths[index], kDeepestLoop) * (preferences[index].is_recursive ? kRecursionBonus : 1);
    return std::tuple(heat == 0, sizes[index] / std::max<std::size_t>(heat, 1), index);
  });

  std::vector<std::size_t> allowances(sizes.size());
  const std::size_t total = std::reduce(sizes.begin(), sizes.end());
  std::size_t budget = kFreeSize + total / kShareOfRest;
  for (std::size_t round = 0; round < kMostVersions; ++round) {
    for (const std::size_t index : order) {
      if (sizes[index] > budget || (loop_depths[index] == 0 && total > kFreeSize)) continue;
      budget -= sizes[index];
      ++allowances[index];
    }
  }
  return allowances;
}

}  // namespace kl1::passes
