// Drives the cache and directory through every interleaving of small runs, and through long random ones.
#include <gtest/gtest.h>

#include <random>
#include <set>
#include <tuple>

#include "unit/coherence/system.hpp"

namespace kl1::coherence::testing {
namespace {

/// Gives the number of states.
std::size_t explore(const System& start, Options options) {
  std::set<System> seen{start};
  std::vector<const System*> unexplored{&*seen.begin()};
  while (!unexplored.empty()) {
    const System& system = *unexplored.back();
    unexplored.pop_back();
    for (const Step& step : system.possible_steps()) {
      System next = system;
      next.take(step, options);
      if (const auto [place, is_new] = seen.insert(std::move(next)); is_new) unexplored.push_back(&*place);
    }
  }
  return seen.size();
}

void wander(unsigned seed, Options options, bool may_overtake) {
  std::mt19937 random(seed);
  const std::size_t caches = 2 + seed % 4;
  System system(caches, 40);
  for (auto steps = system.possible_steps(); !steps.empty(); steps = system.possible_steps()) {
    Step step = steps[random() % steps.size()];
    // Shared copies only build up if reads are common.
    if (random() % 3 < seed % 3) step.effect = Effect::Read;
    system.take(step, options);
    if (may_overtake) system.overtake(random() % caches);
  }
}

class Exploration : public ::testing::TestWithParam<std::tuple<bool, bool>> {
 protected:
  static Options options() {
    return {.directory_cache = std::get<0>(GetParam()), .move_ownership = std::get<1>(GetParam())};
  }
};

TEST_P(Exploration, EveryRunOfTwoCachesIsLinearizable) { EXPECT_GT(explore(System(2, 2), options()), 1000U); }

TEST_P(Exploration, EveryRunOfThreeCachesIsLinearizable) {
  EXPECT_GT(explore(System(3, 1), options()), 1000U);
}

TEST_P(Exploration, LongRandomRunsAreLinearizable) {
  for (unsigned seed = 0; seed < 600; ++seed)
    ASSERT_NO_THROW(wander(seed, options(), false)) << "seed " << seed;
}

TEST_P(Exploration, TheChecksNoticeChannelsThatReorder) {
  const auto wander_often = [] {
    for (unsigned seed = 0; seed < 100; ++seed) wander(seed, options(), true);
  };
  EXPECT_THROW(wander_often(), std::logic_error);
}

INSTANTIATE_TEST_SUITE_P(DirectoryCacheAndMove, Exploration,
                         ::testing::Combine(::testing::Bool(), ::testing::Bool()));

}  // namespace
}  // namespace kl1::coherence::testing
