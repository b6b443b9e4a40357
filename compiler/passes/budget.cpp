#include "passes/budget.hpp"

#include <algorithm>
#include <numeric>

namespace kl1::passes {
namespace {

constexpr std::size_t kMostVersions = 3;
/// In the units of code_size(). A program of a few hundred lines fits.
constexpr std::size_t kFreeSize = 6000;
constexpr std::size_t kShareOfRest = 16;
/// A recursive predicate is preferred to another unless it is this many times larger.
constexpr std::size_t kRecursionBonus = 4;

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
                                        std::span<const Preference> preferences) {
  std::vector<std::size_t> sizes;
  std::ranges::transform(program.predicates, std::back_inserter(sizes), code_size);
  std::vector<std::size_t> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t index) {
    return std::pair(sizes[index] * (preferences[index].is_recursive ? 1 : kRecursionBonus), index);
  });

  std::vector<std::size_t> allowances(sizes.size());
  std::size_t budget = kFreeSize + std::reduce(sizes.begin(), sizes.end()) / kShareOfRest;
  for (std::size_t round = 0; round < kMostVersions; ++round) {
    for (const std::size_t index : order) {
      if (sizes[index] > budget) continue;
      budget -= sizes[index];
      ++allowances[index];
    }
  }
  return allowances;
}

}  // namespace kl1::passes
