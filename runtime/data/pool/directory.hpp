// The goal pool:directory/1, of which each node has one. It reads the merged stream of its peers' batches,
// and hands their records to the node's sites.
//
// It runs between turns and not from a queue, so a node answers whatever the priorities of its other goals,
// and while it holds them back.
#pragma once

#include <array>
#include <cstdint>

#include "data/pool/post.hpp"
#include "network/message.hpp"

namespace kl1::pool {

class Site;

class Directory {
 public:
  static const Protocol kProtocol;

  Directory(Node& node, Post& post) : node_(node), post_(post), terms_(node.heap()) {}

  /// Runs the goal if a batch has woken it, and says whether one has.
  bool run_if_woken();
  [[nodiscard]] std::uint64_t records_served() const { return records_served_; }

 private:
  static const Predicate& predicate();
  void append(IncomingMessage& message);
  void await_batches();
  void consume(Term stream);
  void serve(Term batch);
  void hand_over(Site* site, NodeId from, std::size_t count);

  Node& node_;
  Post& post_;
  TermStore terms_;
  Held tail_;              ///< Of the stream, once the goal has started.
  Goal* woken_ = nullptr;  ///< From a batch's arrival until later in the same poll.
  std::array<Record, 256> records_;
  std::uint64_t records_served_ = 0;
};

}  // namespace kl1::pool
