// The cost of a placement, and the choice that a site makes alone.
#include "placement/placement.hpp"

#include <algorithm>
#include <numeric>

#include "placement/ledger.hpp"

namespace kl1::placement {
namespace {

double marginal_value(Goal goal, const Costs& costs, const Candidate& candidate) {
  if (goal == Goal::Isolated) return candidate.own_rate;
  if (candidate.is_held_elsewhere) return candidate.own_rate * (costs.remote - costs.local);
  const double for_others = goal == Goal::Global ? candidate.others_rate * (costs.origin - costs.remote) : 0;
  return candidate.own_rate * (costs.origin - costs.local) + for_others;
}

}  // namespace

double Problem::total_rate(Object object) const {
  double total = 0;
  for (const Reader& reader : readers[object]) total += reader.rate;
  return total;
}

std::vector<double> Problem::activities() const {
  std::vector<double> totals(sites);
  for (const std::vector<Reader>& of_object : readers) {
    for (const Reader& reader : of_object) totals[reader.site] += reader.rate;
  }
  return totals;
}

std::vector<double> site_times(const Problem& problem, const Placement& placement) {
  return Ledger(problem, placement).times();
}

double mean_time(const Problem& problem, const Placement& placement) {
  const std::vector<double> activities = problem.activities();
  const std::vector<double> times = site_times(problem, placement);
  const double total = std::reduce(activities.begin(), activities.end());
  return total > 0 ? std::inner_product(times.begin(), times.end(), activities.begin(), 0.0) / total : 0;
}

std::vector<Object> choose(Goal goal, const Costs& costs, std::span<const Candidate> candidates,
                           std::size_t capacity) {
  std::vector<std::pair<double, Object>> ranking;
  for (Object object = 0; object < candidates.size(); ++object) {
    const double value = marginal_value(goal, costs, candidates[object]) * candidates[object].bias;
    if (value > 0) ranking.emplace_back(-value, object);
  }
  std::vector<Object> chosen(std::min(capacity, ranking.size()));
  std::ranges::partial_sort(ranking, ranking.begin() + std::ssize(chosen));
  for (std::size_t place = 0; place < chosen.size(); ++place) chosen[place] = ranking[place].second;
  return chosen;
}

void revise(const Problem& problem, Goal goal, Site site, Placement& placement) {
  std::vector<Candidate> candidates(problem.objects());
  for (Object object = 0; object < problem.objects(); ++object) {
    for (const Reader& reader : problem.readers[object])
      (reader.site == site ? candidates[object].own_rate : candidates[object].others_rate) += reader.rate;
  }
  placement[site].clear();
  for (const std::vector<Object>& held : placement) {
    for (const Object object : held) candidates[object].is_held_elsewhere = true;
  }
  placement[site] = choose(goal, problem.costs, candidates, problem.capacity);
}

}  // namespace kl1::placement
