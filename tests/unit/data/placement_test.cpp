// Placements, against brute force and the paper's figures.
#include <gtest/gtest.h>

#include <bit>
#include <set>

#include "measure/papers/models/workload.hpp"

namespace kl1::placement {
namespace {

/// Some sites read nothing, some objects are never read, and there may be more room than objects.
Problem small_problem(unsigned seed) {
  std::mt19937 random(seed);
  Problem problem{.sites = 1 + random() % 3, .capacity = random() % 4, .costs = {1, 1, 1}};
  problem.costs.remote += static_cast<double>(random() % 10);
  problem.costs.origin = problem.costs.remote + static_cast<double>(random() % 30);
  problem.readers.resize(1 + random() % 5);
  for (std::vector<Reader>& readers : problem.readers) {
    for (Site site = 0; site < problem.sites; ++site) {
      if (random() % 3 != 0) readers.push_back({site, static_cast<double>(random() % 20)});
    }
  }
  return problem;
}

struct Best {
  double mean = 1e9;
  double worst = 1e9;
};

/// Each site's objects are the bits of a mask. It shares no arithmetic with the library.
void brute_force(const Problem& problem, std::vector<unsigned> masks, Best& best) {
  if (masks.size() < problem.sites) {
    masks.push_back(0);
    for (; masks.back() < 1U << problem.objects(); ++masks.back()) {
      if (std::cmp_less_equal(std::popcount(masks.back()), problem.capacity))
        brute_force(problem, masks, best);
    }
    return;
  }
  const unsigned anywhere = std::reduce(masks.begin(), masks.end(), 0U, std::bit_or());
  std::vector<double> times(problem.sites);
  std::vector<double> reads(problem.sites, 1e-12);
  for (Object object = 0; object < problem.objects(); ++object) {
    const double elsewhere = (anywhere >> object & 1) != 0 ? problem.costs.remote : problem.costs.origin;
    for (const auto& [site, rate] : problem.readers[object]) {
      times[site] += rate * ((masks[site] >> object & 1) != 0 ? problem.costs.local : elsewhere);
      reads[site] += rate;
    }
  }
  best.mean =
      std::min(best.mean, std::reduce(times.begin(), times.end()) / std::reduce(reads.begin(), reads.end()));
  std::ranges::transform(times, reads, times.begin(), std::divides());
  best.worst = std::min(best.worst, std::ranges::max(times));
}

bool fits(const Problem& problem, const Placement& placement) {
  return std::ranges::all_of(placement, [&](const std::vector<Object>& held) {
    return held.size() <= problem.capacity && std::set(held.begin(), held.end()).size() == held.size();
  });
}

TEST(Placement, TheOptimaAgreeWithBruteForce) {
  for (unsigned seed = 1; seed <= 300; ++seed) {
    SCOPED_TRACE(seed);
    const Problem problem = small_problem(seed);
    Best best;
    brute_force(problem, {}, best);
    const Placement average = optimal_average(problem);
    const FairPlan exact = optimal_fair(problem);
    const FairPlan rough = approximate_fair(problem);
    EXPECT_TRUE(fits(problem, average) && fits(problem, exact.placement) && fits(problem, rough.placement));
    EXPECT_NEAR(mean_time(problem, average), best.mean, 1e-6);
    EXPECT_NEAR(std::ranges::max(site_times(problem, exact.placement)), best.worst, 1e-6);
    EXPECT_NEAR(std::ranges::max(site_times(problem, rough.placement)), rough.worst, 1e-6);
    EXPECT_LE(rough.bound, best.worst + 1e-6);
  }
}

TEST(Placement, ThePapersTimesForSitesThatAgree) {
  const std::vector<std::array<double, 4>> rows{
      {0.3, 7.1, 8.4, 44.1}, {0.2, 11.2, 11.2, 50.3}, {0.1, 22.5, 22.5, 56.4}, {0.05, 34.0, 34.0, 59.5}};
  for (const auto& [store_max, best, local, greedy] : rows) {
    const Problem problem = Workload{.store_max = store_max}.problem();
    std::vector<double> means;
    EXPECT_NEAR(mean_time(problem, optimal_average(problem)), best, 0.8);
    EXPECT_NEAR(mean_time(problem, take_turns(problem, Goal::Global, means)), best, 0.8);
    EXPECT_NEAR(mean_time(problem, take_turns(problem, Goal::Local, means)), local, 0.8);
    EXPECT_NEAR(mean_time(problem, static_greedy(problem)), greedy, 0.8);
  }
}

TEST(Placement, AGlobalDecisionNeverMakesThingsWorse) {
  std::vector<double> means;
  take_turns(Workload{.rho = 50, .eta = 0}.problem(), Goal::Global, means);
  for (std::size_t turn = 1; turn < means.size(); ++turn) EXPECT_LE(means[turn], means[turn - 1] + 1e-9);
}

TEST(Placement, AFairPlanSparesTheSlowestSite) {
  const Problem problem = Workload{.rho = 100}.problem();
  const FairPlan plan = optimal_fair(problem);
  EXPECT_LT(plan.worst, std::ranges::max(site_times(problem, optimal_average(problem))));
  EXPECT_LT(plan.gap(), 0.05);
}

}  // namespace
}  // namespace kl1::placement
