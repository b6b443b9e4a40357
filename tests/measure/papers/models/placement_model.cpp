// The remote caching paper's statistics for one workload, as lines of a name and a number.
//
//     placement_model OBJECTS STORE_MAX RHO ETA SEED PART...
//
// A part is a policy; or `rates`; or three costs such as `1,6,63`, which hold for the parts after them.
#include <iostream>
#include <map>
#include <sstream>
#include <string>

#include "workload.hpp"

namespace {

using namespace kl1::placement;

/// Means over one placement or many.
class Statistics {
 public:
  explicit Statistics(const Problem& problem) : problem_(problem), times_(problem.sites) {}

  void add(const Placement& placement) {
    ++samples_;
    const std::vector<double> times = site_times(problem_, placement);
    for (Site site = 0; site < problem_.sites; ++site) times_[site] += times[site];
    time_ += mean_time(problem_, placement);
    std::vector<bool> is_held(problem_.objects());
    double copies = 0;
    for (const std::vector<Object>& held : placement) {
      for (const Object object : held) is_held[object] = true;
      copies += static_cast<double>(held.size());
    }
    replicas_ += copies / static_cast<double>(std::ranges::count(is_held, true));
    for (Object object = 0; object < problem_.objects(); ++object)
      hits_ += is_held[object] ? problem_.total_rate(object) : 0;
  }

  void print(const std::string& policy) const {
    const std::vector<double> activities = problem_.activities();
    const double activity = std::reduce(activities.begin(), activities.end());
    const auto sites = static_cast<double>(problem_.sites);
    const double time = time_ / samples_;
    double squares = 0;
    for (const double of_site : times_) squares += std::pow(of_site / samples_ - time, 2);
    const std::map<std::string, double> all{
        {"time", time},
        {"deviation", std::sqrt(squares / sites)},
        {"hits", hits_ / samples_ / activity},
        {"replicas", replicas_ / samples_},
        {"benefit", (problem_.costs.origin - time) / static_cast<double>(problem_.capacity)}};
    for (const auto& [name, value] : all) std::cout << policy << ' ' << name << ' ' << value << '\n';
  }

 private:
  const Problem& problem_;
  std::vector<double> times_;
  double samples_ = 0;
  double time_ = 0;
  double hits_ = 0;
  double replicas_ = 0;
};

std::vector<double> rates_of(const Problem& problem, Site site) {
  std::vector<double> rates;
  rates.reserve(problem.objects());
  for (const std::vector<Reader>& readers : problem.readers) rates.push_back(readers[site].rate);
  return rates;
}

/// Reads are independent of what is held, so the placements that they leave are a fair sample.
void simulate_lru(const Problem& problem, unsigned seed, Statistics& statistics) {
  std::mt19937 random(seed);
  std::vector<std::discrete_distribution<Object>> reads;
  for (Site site = 0; site < problem.sites; ++site) {
    const std::vector<double> rates = rates_of(problem, site);
    reads.emplace_back(rates.begin(), rates.end());
  }
  Placement placement(problem.sites);
  for (int step = 0; step < 11'000; ++step) {
    for (Site site = 0; site < problem.sites; ++site) {
      std::vector<Object>& held = placement[site];
      const Object object = reads[site](random);
      if (std::erase(held, object) == 0 && held.size() == problem.capacity) held.erase(held.begin());
      held.push_back(object);
    }
    if (step >= 1000 && step % 5 == 0) statistics.add(placement);
  }
}

void print_convergence(const Problem& problem, const std::vector<double>& means) {
  const double best = mean_time(problem, optimal_average(problem));
  for (const int percent : {95, 98}) {
    const auto reached =
        std::ranges::find_if(means, [=](double mean) { return 100 * best / mean >= percent; });
    // One that never gets there is left out.
    if (reached != means.end())
      std::cout << "decisions to " << percent << "% " << reached - means.begin() << '\n';
  }
  std::cout << "equivalent " << (means.back() <= 1.001 * best) << '\n';
}

void print_policy(const Problem& problem, const std::string& policy, unsigned seed) {
  Statistics statistics(problem);
  std::vector<double> means;
  if (policy == "average") statistics.add(optimal_average(problem));
  if (policy == "greedy") statistics.add(static_greedy(problem));
  if (policy == "local") statistics.add(take_turns(problem, Goal::Local, means));
  if (policy == "global") statistics.add(take_turns(problem, Goal::Global, means));
  if (policy == "global" && problem.objects() <= 100) print_convergence(problem, means);
  if (policy == "lru") simulate_lru(problem, seed, statistics);
  if (policy == "fair") {
    const FairPlan plan = optimal_fair(problem);
    statistics.add(plan.placement);
    std::cout << "fair gap " << 100 * plan.gap() << '\n';
  }
  statistics.print(policy);
}

}  // namespace

int main(int count, char** words) {
  const std::vector<std::string> arguments(words + 1, words + count);
  if (arguments.size() < 5) return 2;
  const Workload workload{std::stoul(arguments[0]), std::stod(arguments[1]), std::stoul(arguments[2]),
                          std::stod(arguments[3]), static_cast<unsigned>(std::stoul(arguments[4]))};
  Problem problem = workload.problem();
  for (const std::string& part : std::span(arguments).subspan(5)) {
    if (char comma = 0; part.find(',') != std::string::npos) {
      std::istringstream(part) >> problem.costs.local >> comma >> problem.costs.remote >> comma >>
          problem.costs.origin;
    } else if (part == "rates") {
      for (Object object = 0; object < problem.objects(); ++object) {
        for (const auto& [site, rate] : problem.readers[object])
          std::cout << site << ' ' << object << ' ' << rate << '\n';
      }
    } else {
      print_policy(problem, part, workload.seed);
    }
  }
}
