// The workload of the remote caching paper: ten sites, each with room for 5% of the objects.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "placement/placement.hpp"

namespace kl1::placement {

struct Workload {
  std::size_t objects = 100;
  double store_max = 0.3;  ///< The share of a site's reads that its own room can serve.
  std::size_t rho = 1;     ///< At 1 the sites rank the objects alike, and at `objects` independently.
  double eta = 1;          ///< At 1 the sites are equally busy, and at 0 they follow Zipf's law.
  unsigned seed = 1;

  [[nodiscard]] Problem problem() const {
    Problem made{.sites = 10, .capacity = objects / 20, .costs = {1, 6, 63}};
    made.readers.resize(objects);
    const std::vector<double> shares = shares_by_rank(made.capacity);
    std::mt19937 random(seed);
    for (Site site = 0; site < made.sites; ++site) {
      const double activity = std::pow(site + 1, eta - 1);
      std::vector<Object> free;
      for (Object rank = 0, next = 0; rank < objects; ++rank) {
        while (next < std::min(rho + rank, objects)) free.push_back(next++);
        std::swap(free[random() % free.size()], free.back());
        made.readers[free.back()].push_back({site, activity * shares[rank]});
        free.pop_back();
      }
    }
    return made;
  }

 private:
  /// They fall exponentially. Even the flat curve falls a little, so that a site has favourites.
  [[nodiscard]] std::vector<double> shares_by_rank(std::size_t capacity) const {
    const auto first = [this](double theta, std::size_t count) {
      return std::expm1(-theta * static_cast<double>(count)) /
             std::expm1(-theta * static_cast<double>(objects));
    };
    double low = 1e-8;
    for (double high = 1; high - low > 1e-12;) {
      const double middle = (low + high) / 2;
      (first(middle, capacity) < store_max ? low : high) = middle;
    }
    std::vector<double> shares(objects);
    for (std::size_t rank = 0; rank < objects; ++rank) shares[rank] = first(low, rank + 1) - first(low, rank);
    return shares;
  }
};

inline Placement static_greedy(const Problem& problem) {
  Placement placement(problem.sites);
  for (Site site = 0; site < problem.sites; ++site) revise(problem, Goal::Isolated, site, placement);
  return placement;
}

/// The sites revise the greedy placement in turn, for five rounds. `means` gets the mean time before each
/// decision, and at the end.
inline Placement take_turns(const Problem& problem, Goal goal, std::vector<double>& means) {
  Placement placement = static_greedy(problem);
  means = {mean_time(problem, placement)};
  for (std::size_t turn = 0; turn < 5 * problem.sites; ++turn) {
    revise(problem, goal, static_cast<Site>(turn % problem.sites), placement);
    means.push_back(mean_time(problem, placement));
  }
  return placement;
}

}  // namespace kl1::placement
