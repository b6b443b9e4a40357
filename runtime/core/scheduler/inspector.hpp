// What the tracer, the reports and the statistics see of a node.
#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include "kl1/node.hpp"

namespace kl1 {

/// A view of a node, cheap to make.
class Inspector {
 public:
  explicit Inspector(Node& node) : node_(node) {}

  [[nodiscard]] std::uint64_t suspensions() const { return node_.suspensions_; }
  /// Measured only if the options ask for statistics.
  [[nodiscard]] std::chrono::nanoseconds idle_time() const { return node_.idle_time_; }
  /// Null unless the options ask for a profile, a timeline or counts of suspensions.
  [[nodiscard]] Recorder* recorder() const { return node_.recorder_.get(); }

  /// The goals that are suspended and may not idle, oldest first.
  [[nodiscard]] std::vector<Goal*> stuck_goals() const;
  /// The goals that have been put off are linked in order, from this one, which may be null.
  [[nodiscard]] Goal* first_put_off() const { return node_.first_put_off_; }
  /// Runs a goal as a native call, however deep the stack is.
  void call_now(Goal& goal) const;

 private:
  Node& node_;
};

}  // namespace kl1
