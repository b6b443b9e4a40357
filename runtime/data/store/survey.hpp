// What a round of planning carries from node to node: every key that some node reads or keeps.
#pragma once

#include <array>
#include <vector>

#include "data/store/estimates.hpp"
#include "network/message.hpp"
#include "placement/placement.hpp"

namespace kl1::store {

class Survey {
 public:
  struct Row {
    Key key;
    double total_rate = 0;
    std::vector<placement::Reader> readers;  ///< Only for a plan that one node makes for all.
    std::vector<placement::Site> keepers;
  };

  static Survey read(IncomingMessage& message, std::size_t nodes);
  void write(OutgoingMessage& message) const;

  /// Makes room for so many more rows. Keys that come in another table's order would crowd one that grows.
  void expect_rows(std::size_t count) { places_.reserve(rows_.size() + count); }
  /// Adds it if it is new.
  Row& row(const KeyView& key);
  std::vector<Row>& rows() { return rows_; }
  /// Puts the rows in an order that depends on the keys alone. None may be added after this.
  void sort();

  void add(const TierCosts& costs);
  /// The means of what the nodes have measured, each above the one before.
  [[nodiscard]] placement::Costs costs() const;

  double gap = 0;  ///< Of a fair plan.

 private:
  std::vector<Row> rows_;
  KeyMap<std::size_t> places_;
  std::size_t indexed_ = 0;
  std::array<double, kTiers> cost_sums_{};
  std::array<double, kTiers> cost_counts_{};
};

}  // namespace kl1::store
