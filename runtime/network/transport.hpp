// How words get from one node to another. Nothing above this interface knows where the other nodes are.
#pragma once

#include <functional>
#include <span>

#include "kl1/node.hpp"

namespace kl1 {

/// One node's end of the network. Messages from one node to another arrive whole and in order, and their
/// arrival soon ends the receiver's turn. Only that node's thread calls it.
class Transport {
 public:
  using Delivery = std::function<void(NodeId from, std::span<const Word> message)>;

  Transport() = default;
  virtual ~Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;

  /// Queues a message of any size for another node. It never blocks.
  virtual void send(NodeId to, std::span<const Word> message) = 0;
  /// Starts the queued messages on their way. If some must stay, the node is interrupted when they can go.
  virtual void flush() = 0;
  /// Hands over the messages that have arrived. `deliver` may send, but not receive.
  virtual void receive(const Delivery& deliver) = 0;
  /// Whether receive() or flush() may have something to do. An idle node spins on this.
  virtual bool has_news() = 0;
  /// A transport whose messages cannot wake the node says when to look for them.
  virtual void before_sleep(Alarms& /*alarms*/) {}
};

}  // namespace kl1
