// The transport between the nodes of one process: a lock-free ring for each pair that communicates.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "network/transport.hpp"

namespace kl1 {

/// The rings of a process. It must outlive the transports that it makes.
class ThreadFabric {
 public:
  /// `interrupt` is called, on any node's thread, to tell a node that it has something to receive or flush.
  ThreadFabric(std::size_t nodes, std::function<void(NodeId)> interrupt, std::size_t first = 0);
  ~ThreadFabric();
  ThreadFabric(const ThreadFabric&) = delete;
  ThreadFabric& operator=(const ThreadFabric&) = delete;

  /// The transport of a node. Call it once for each.
  std::unique_ptr<Transport> connect(NodeId node);

 private:
  class End;
  struct Ring;
  struct Inbox;

  std::size_t first_;  ///< The number of the process's first node.
  std::vector<Inbox> inboxes_;
  std::function<void(NodeId)> interrupt_;
};

}  // namespace kl1
