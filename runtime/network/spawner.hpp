// Sends goals to other nodes. Now and then one asks for a receipt, which comes once the receiver has run the
// goals before it; so a node can tell that it is sending faster than another works.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "network/message.hpp"
#include "network/throttle.hpp"

namespace kl1 {

class Spawner {
 public:
  Spawner(Node& node, Network& network) : node_(node), network_(network), terms_(node.heap()) {}

  void spawn(NodeId to, Goal& goal);
  /// For a goal that is placed on this node. It starts a moment later, so that a loop that deals out goals
  /// reaches the other nodes before this one sets to work on its own.
  void spawn_here(Goal& goal);
  void start_own_goals();
  void receive_goal(IncomingMessage& message);
  void receive_receipt(IncomingMessage& message);

  /// Whether a goal has gone to a node that is too far behind, since this was last asked.
  bool take_growth() { return std::exchange(has_grown_, false) && receipts_owed_ == 0; }
  /// Whether such a node has got on, likewise.
  bool take_progress() { return std::exchange(has_progressed_, false); }
  /// The most for any such node, or zero if there is none.
  [[nodiscard]] std::chrono::nanoseconds patience() const;
  /// Lets the nodes that are behind fall twice as far.
  void relent();

 private:
  static constexpr std::int64_t kLoadPerReceipt = 512;
  static constexpr std::int64_t kWindow = 32 * kLoadPerReceipt;

  struct Destination {
    std::int64_t unconfirmed = 0;  ///< A load, as load_of() gives it.
    std::int64_t unasked = 0;      ///< The part of that for which no receipt has been asked.
    Lead lead{kWindow};
    bool is_overrun = false;
  };

  static const Predicate& receipt_predicate();

  Node& node_;
  Network& network_;
  TermStore terms_;
  std::vector<Held> own_goals_;
  tsl::robin_map<NodeId, Destination> destinations_;

  /// A node that owes any is never held back, or two could wait for each other.
  std::size_t receipts_owed_ = 0;
  bool has_grown_ = false;
  bool has_progressed_ = false;
};

}  // namespace kl1
