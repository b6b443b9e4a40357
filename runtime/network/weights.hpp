// The weight that a node has to report to the owners of references. It goes in batches, in order.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "network/export_table.hpp"
#include "network/message.hpp"

namespace kl1 {

class WeightReports {
 public:
  WeightReports(Node& node, Network& network) : node_(node), network_(network) {}

  /// Weight minted (positive) or returned (negative). This touches no term, so a collection may call it.
  void add(const RemoteReference& reference, std::int64_t change);
  void send_if_due() {
    if (count_ > 0) send_or_set_deadline();
  }
  void send();

 private:
  void send_or_set_deadline();

  Node& node_;
  Network& network_;
  std::map<NodeId, std::vector<Word>> messages_;
  std::size_t count_ = 0;
  abi::Count due_at_ = 0;
};

}  // namespace kl1
