// The leader's part in one round of reclaiming; see reclaimer.hpp.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "network/reclaimer.hpp"

namespace kl1 {

class Round {
 public:
  using Send = std::function<void(NodeId to, RoundStep step, const std::vector<Word>& words)>;

  Round(std::size_t nodes, NodeId asker, Send send);

  /// Takes a Report or a Used. True if that ends the round.
  bool receive(NodeId sender, RoundStep step, wire::Reader& message);

 private:
  void survey_some();
  void check_suspects(const ReferenceGraph& graph);
  void give_verdict(const ReferenceGraph& graph) const;

  Send send_;
  std::vector<NodeId> unsurveyed_;  ///< The next is at the back.
  std::set<NodeId> awaited_;
  std::vector<NodeGraph> reports_;
  std::size_t nodes_;
  Word largest_heap_ = 0;
  std::optional<ReferenceGraph> graph_;  ///< Once all have reported.
};

}  // namespace kl1
