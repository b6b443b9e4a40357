// A node's queued goals, for flow control, work stealing and deferred work.
#pragma once

#include <utility>
#include <vector>

#include "kl1/node.hpp"

namespace kl1 {

/// A view of a node, cheap to make. Only a service's poll() may rearrange the goals.
class ReadyGoals {
 public:
  explicit ReadyGoals(Node& node) : node_(node) {}

  /// Held goals count too.
  [[nodiscard]] bool any() const;
  /// Queued or woken, and not held.
  [[nodiscard]] bool any_at_this_priority() const {
    return node_.ready_.bits() != abi::kNoGoal || node_.woken != abi::kNoGoal;
  }
  /// In the order in which they would run.
  [[nodiscard]] std::vector<Goal*> list() const;

  /// Keeps the goals that are ready now from running, until release(). Those woken later do run.
  void hold();
  /// The same, and for the woken list too.
  void hold_all() {
    node_.settle();
    hold();
  }
  void release();
  /// Removes up to `most` goals that have `@node(any)`, the oldest first. It may run other goals to find
  /// them. Adds the number of goals that it looked at to `effort`.
  std::vector<Goal*> take_movable(std::size_t most, std::size_t& effort);

  // Deferred work is what a service will do in its poll, on behalf of goals that have run. Any goal may call
  // these.

  /// Says, for this turn, that there is some. The turn then ends rather than go on to a lower priority.
  void note_deferred_work() { node_.has_deferred_work_ = true; }
  /// Has the next poll do it. False if there is none.
  bool demand_deferred_work() {
    return node_.has_deferred_work_ && (node_.is_deferred_work_demanded_ = true);
  }
  /// Whether it has been demanded since this was last asked.
  bool take_demand() { return std::exchange(node_.is_deferred_work_demanded_, false); }

 private:
  void join(Term& front, Term back);

  Node& node_;
};

}  // namespace kl1
