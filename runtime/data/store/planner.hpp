// Decides from time to time what each node keeps.
//
// A node that has made enough reads tells the store's first node, which sends a survey twice round the nodes.
// On the first lap each adds its rates. On the second each takes its share of an optimal plan, or, under a
// distributed policy, makes its own choice in the light of those before it. Reads go on all the while.
#pragma once

#include <future>
#include <optional>

#include "data/store/estimates.hpp"
#include "data/store/survey.hpp"

namespace kl1::store {

class Store;

class Planner {
 public:
  enum class Lap : std::uint8_t { Gathering, Deciding };

  explicit Planner(Store& store);

  void count_read(const KeyView& key);
  /// Whether one node plans for all.
  [[nodiscard]] bool is_central() const;
  TierCosts& costs() { return costs_; }
  /// The plans that this node has followed.
  [[nodiscard]] std::uint64_t plans() const { return plans_; }
  [[nodiscard]] double gap() const { return gap_; }

  void receive_wish();
  void receive_survey(Lap lap, Survey survey);

 private:
  [[nodiscard]] std::size_t period() const;
  void contribute(Survey& survey);
  void decide(Survey& survey);
  void visit(Lap lap, Survey survey);
  void end_lap(Lap lap, Survey survey);
  void solve(Survey survey);

  Store& store_;
  Rates rates_;
  TierCosts costs_;
  std::size_t reads_since_wish_ = 0;
  std::uint64_t plans_ = 0;
  double gap_ = 0;

  // On the first node.
  bool is_surveying_ = false;
  std::future<Survey> solution_;
};

}  // namespace kl1::store
