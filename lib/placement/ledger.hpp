// Each site's mean time for a read, kept up to date as copies come and go.
#pragma once

#include <algorithm>
#include <vector>

#include "placement/placement.hpp"

namespace kl1::placement {

class Ledger {
 public:
  Ledger(const Problem& problem, const Placement& placement)
      : problem_(problem),
        activities_(problem.activities()),
        times_(problem.sites),
        holders_(problem.objects()) {
    for (Site site = 0; site < placement.size(); ++site) {
      for (const Object object : placement[site]) holders_[object].push_back(site);
    }
    for (Object object = 0; object < problem.objects(); ++object) enter(object, 1);
  }

  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] double worst() const { return std::ranges::max(times_); }
  [[nodiscard]] bool holds(Site site, Object object) const {
    return std::ranges::find(holders_[object], site) != holders_[object].end();
  }

  /// Adds the copy, or removes it if it is there.
  void toggle(Site site, Object object) {
    enter(object, -1);
    if (std::erase(holders_[object], site) == 0) holders_[object].push_back(site);
    enter(object, 1);
  }

 private:
  void enter(Object object, double sign) {
    const Costs& costs = problem_.costs;
    const double elsewhere = holders_[object].empty() ? costs.origin : costs.remote;
    for (const auto& [site, rate] : problem_.readers[object]) {
      if (rate > 0)
        times_[site] += sign * rate / activities_[site] * (holds(site, object) ? costs.local : elsewhere);
    }
  }

  const Problem& problem_;
  std::vector<double> activities_;
  std::vector<double> times_;
  std::vector<std::vector<Site>> holders_;
};

}  // namespace kl1::placement
