// Spreads the goals that have `@node(any)`, after the lifelines of Saraswat and others (PPoPP 2011).
//
// An idle node tells its neighbours in a hypercube, and the node that last gave it work, that it wants some.
// Nobody refuses: a want is kept until it can be met, so idle nodes fall silent. A node that cannot meet one
// also passes it on towards the source of its own work, which finds a single busy node among many.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>

#include "network/message.hpp"

namespace kl1 {

class Balancer {
 public:
  Balancer(Node& node, Network& network);

  /// The node has no goal.
  void ask() {
    if (may_ask_ && node_.program().has_movable_goals()) send_wants();
  }
  /// Meets the wants that it can. It may end the turn.
  void share() {
    if (!wants_.empty()) search_if_due();
  }
  void receive_want(IncomingMessage& message);
  void receive_gift(IncomingMessage& message);
  [[nodiscard]] std::uint64_t goals_taken() const { return goals_taken_; }

 private:
  struct Want {
    NodeId thief;
    std::size_t goals;
    std::size_t hops;
    bool is_passed_on = false;
  };

  void send_wants();
  void search_if_due();
  void give(std::span<Goal* const> goals);
  void pass_on_wants();

  Node& node_;
  Network& network_;
  std::size_t dimensions_;
  bool may_ask_ = true;
  std::set<NodeId> asked_;  ///< Those that hold a want of this node's.
  NodeId donor_{};
  std::size_t appetite_ = 1;
  std::optional<abi::Count> fed_at_;
  std::uint64_t goals_taken_ = 0;

  std::deque<Want> wants_;  ///< Oldest first, and one for each thief.
  abi::Count next_search_ = 0;
  abi::Count search_interval_ = 0;
};

}  // namespace kl1
