// The fair placement. Any weighted mean of the sites' times is at most the worst of them, so the optimal
// average under any weights is a lower bound. Weight is moved to the slow sites to raise it, and the best
// placement met on the way is improved by local search.
#include <algorithm>
#include <cmath>
#include <limits>

#include "placement/ledger.hpp"
#include "placement/placement.hpp"

namespace kl1::placement {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

void keep_if_better(FairPlan& plan, const Placement& placement, double worst) {
  if (worst >= plan.worst) return;
  plan.placement = placement;
  plan.worst = worst;
}

void search_weights(const Problem& problem, FairPlan& plan) {
  // A large problem gets fewer rounds.
  constexpr std::size_t kEffort = 400'000;
  constexpr double kFirstStep = 3;
  std::size_t size = 1;
  for (const std::vector<Reader>& readers : problem.readers) size += readers.size();
  const std::size_t rounds = std::clamp<std::size_t>(kEffort / size, 3, 60);

  const std::vector<double> activities = problem.activities();
  std::vector<double> weights(problem.sites);
  for (Site site = 0; site < problem.sites; ++site) weights[site] = activities[site] > 0 ? 1 : 0;
  for (std::size_t round = 1; round <= rounds; ++round) {
    Problem weighted = problem;
    for (std::vector<Reader>& readers : weighted.readers) {
      for (auto& [site, rate] : readers) rate *= rate > 0 ? weights[site] / activities[site] : 0;
    }
    const Placement placement = optimal_average(weighted);
    const std::vector<double> times = site_times(problem, placement);
    const double mean = mean_time(weighted, placement);
    plan.bound = std::max(plan.bound, mean);
    keep_if_better(plan, placement, std::ranges::max(times));
    if (mean <= 0) return;
    for (Site site = 0; site < problem.sites; ++site)
      weights[site] *=
          std::exp(std::clamp(kFirstStep * (times[site] / mean - 1), -1.0, 1.0) / std::sqrt(round));
  }
}

/// Replaces and exchanges copies while that lowers a smooth stand-in for the worst time.
class LocalSearch {
 public:
  LocalSearch(const Problem& problem, FairPlan& plan, int squarings)
      : problem_(problem),
        plan_(plan),
        placement_(plan.placement),
        ledger_(problem, placement_),
        unit_(plan.worst),
        squarings_(squarings),
        potential_(potential()) {}

  void run() {
    for (double before = kInfinity; potential_ < before;) {
      before = potential_;
      for (Site site = 0; site < problem_.sites; ++site) {
        for (std::size_t place = 0; place < placement_[site].size() && effort_ < kEffort; ++place)
          improve(site, placement_[site][place]);
      }
    }
  }

 private:
  static constexpr std::size_t kEffort = 2'000'000;

  /// The sum of a high power of the times.
  [[nodiscard]] double potential() const {
    double sum = 0;
    for (const double time : ledger_.times()) {
      double power = time / unit_;
      for (int count = 0; count < squarings_; ++count) power *= power;
      sum += power;
    }
    return sum;
  }

  void improve(Site site, Object& held) {
    for (Object other = 0; other < problem_.objects() && effort_ < kEffort; ++other) {
      if (ledger_.holds(site, other)) continue;
      const Object old = held;
      replace(site, held, other);
      if (!accept()) replace(site, held, old);
    }
    for (Site partner = 0; partner < site; ++partner) {
      for (Object& theirs : placement_[partner]) {
        if (effort_ >= kEffort || ledger_.holds(site, theirs) || ledger_.holds(partner, held)) continue;
        const auto exchange = [&] {
          const Object ours = held;
          replace(site, held, theirs);
          replace(partner, theirs, ours);
        };
        exchange();
        if (!accept()) exchange();
      }
    }
  }

  void replace(Site site, Object& held, Object other) {
    ledger_.toggle(site, held);
    ledger_.toggle(site, other);
    held = other;
  }

  bool accept() {
    constexpr double kRounding = 1e-9;
    effort_ += problem_.sites;
    const double now = potential();
    if (now >= potential_ * (1 - kRounding)) return false;
    potential_ = now;
    keep_if_better(plan_, placement_, ledger_.worst());
    return true;
  }

  const Problem& problem_;
  FairPlan& plan_;
  Placement placement_;
  Ledger ledger_;
  double unit_;
  int squarings_;
  double potential_;
  std::size_t effort_ = 0;
};

/// Tries every way to fill the caches from `site` on, whose next object is at least `first`.
void enumerate(const Problem& problem, Ledger& ledger, Placement& placement, Site site, Object first,
               FairPlan& plan) {
  if (site == problem.sites) return keep_if_better(plan, placement, ledger.worst());
  const std::size_t lacking = std::min(problem.capacity, problem.objects()) - placement[site].size();
  if (lacking == 0) return enumerate(problem, ledger, placement, site + 1, 0, plan);
  for (Object object = first; object + lacking <= problem.objects(); ++object) {
    placement[site].push_back(object);
    ledger.toggle(site, object);
    enumerate(problem, ledger, placement, site, object + 1, plan);
    ledger.toggle(site, object);
    placement[site].pop_back();
  }
}

bool is_tiny(const Problem& problem) {
  constexpr double kMostPlacements = 100'000;
  constexpr std::size_t kMostCopies = 64;
  const std::size_t held = std::min(problem.capacity, problem.objects());
  if (held * problem.sites > kMostCopies) return false;
  double choices = 1;
  for (std::size_t count = 0; count < held; ++count)
    choices *= static_cast<double>(problem.objects() - count) / static_cast<double>(count + 1);
  return std::pow(choices, static_cast<double>(problem.sites)) <= kMostPlacements;
}

}  // namespace

FairPlan approximate_fair(const Problem& problem) {
  FairPlan plan{.worst = kInfinity};
  search_weights(problem, plan);
  for (const int squarings : {5, 9}) {
    if (plan.worst > plan.bound) LocalSearch(problem, plan, squarings).run();
  }
  plan.bound = std::min(plan.bound, plan.worst);
  return plan;
}

FairPlan optimal_fair(const Problem& problem) {
  if (!is_tiny(problem)) return approximate_fair(problem);
  FairPlan plan{.worst = kInfinity};
  Placement placement(problem.sites);
  Ledger ledger(problem, placement);
  enumerate(problem, ledger, placement, 0, 0, plan);
  plan.bound = plan.worst;
  return plan;
}

}  // namespace kl1::placement
