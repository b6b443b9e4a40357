// Which site should hold which read-only object, when a read from another site is dearer than a local one and
// a read from the origin is dearer still.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace kl1::placement {

using Site = std::uint32_t;
using Object = std::uint32_t;

/// Of one read. None is less than the one before.
struct Costs {
  double local = 0;
  double remote = 0;
  double origin = 0;
};

struct Reader {
  Site site = 0;
  double rate = 0;
};

struct Problem {
  std::size_t sites = 0;
  std::size_t capacity = 0;  ///< Of each site, in objects.
  Costs costs;
  std::vector<std::vector<Reader>> readers;  ///< Of each object; no site comes twice.

  [[nodiscard]] std::size_t objects() const { return readers.size(); }
  [[nodiscard]] double total_rate(Object object) const;
  /// Each site's total rate.
  [[nodiscard]] std::vector<double> activities() const;
};

/// The objects of each site.
using Placement = std::vector<std::vector<Object>>;

/// Each site's mean time for a read; 0 if it makes none.
std::vector<double> site_times(const Problem& problem, const Placement& placement);
/// The mean over all reads.
double mean_time(const Problem& problem, const Placement& placement);

// Sites that decide for themselves.

enum class Goal : std::uint8_t {
  Isolated,  ///< Its own reads, as if there were no other site.
  Local,     ///< Its own reads, given what the others hold.
  Global,    ///< Everybody's reads.
};

/// An object as one site sees it.
struct Candidate {
  double own_rate = 0;
  double others_rate = 0;
  bool is_held_elsewhere = false;
  double bias = 1;  ///< Multiplies its value.
};

/// The places in `candidates` of those with the highest marginal value. None is worthless.
std::vector<Object> choose(Goal goal, const Costs& costs, std::span<const Candidate> candidates,
                           std::size_t capacity);
/// Lets one site choose afresh.
void revise(const Problem& problem, Goal goal, Site site, Placement& placement);

// Plans for all sites at once.

/// The least mean_time().
Placement optimal_average(const Problem& problem);

struct FairPlan {
  Placement placement;
  double worst = 0;  ///< The greatest of its site_times().
  double bound = 0;  ///< No placement's is less.

  [[nodiscard]] double gap() const { return bound > 0 ? worst / bound - 1 : 0; }
};

/// Makes the slowest site as quick as it can. That is NP-hard, so only a tiny problem is solved exactly.
FairPlan optimal_fair(const Problem& problem);
/// The method for the others.
FairPlan approximate_fair(const Problem& problem);

}  // namespace kl1::placement
