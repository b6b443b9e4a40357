// A node's queued goals, for flow control and work stealing.
#pragma once

#include <vector>

#include "kl1/node.hpp"

namespace kl1 {

/// A view of a node, cheap to make. Only a service's poll() may rearrange the goals.
class ReadyGoals {
 public:
  explicit ReadyGoals(Node& node) : node_(node) {}

  /// Held goals count too.
  [[nodiscard]] bool any() const;
  /// In the order in which they would run.
  [[nodiscard]] std::vector<Goal*> list() const;

  /// Keeps the goals that are ready now from running, until release(). Those woken later do run.
  void hold();
  void release();
  /// Removes up to `most` goals that have `@node(any)`, the oldest first. It may run other goals to find
  /// them. Adds the number of goals that it looked at to `effort`.
  std::vector<Goal*> take_movable(std::size_t most, std::size_t& effort);

 private:
  void join(Term& front, Term back);

  Node& node_;
};

}  // namespace kl1
