// Holds back a node's ready goals while it is too far ahead of another node.
#pragma once

#include <chrono>
#include <cstdint>
#include <utility>

#include "core/scheduler/ready_goals.hpp"
#include "kl1/node.hpp"

namespace kl1 {

/// What flow control counts: each goal or element of a stream as one, and more if they are large.
inline std::int64_t load_of(std::int64_t items, std::size_t words) {
  constexpr std::size_t kWordsPerItem = 64;
  return items + static_cast<std::int64_t>(words / kWordsPerItem);
}

/// How far ahead of one reader a node may be, and how long it then waits for any progress.
///
/// The reader may not go on until this node has done something else, so patience has a limit; each time that
/// is reached, both double. So a reader that is merely slow is soon waited for, in bounded memory, and one
/// that is stuck never stops the run.
struct Lead {
  std::int64_t allowed = 0;
  std::chrono::nanoseconds patience = std::chrono::milliseconds(100);

  void relent(std::int64_t distance) {
    allowed = 2 * distance;
    patience *= 2;
  }
};

class Throttle {
 public:
  explicit Throttle(Node& node) : node_(node) {}

  [[nodiscard]] bool is_holding() const { return is_holding_; }

  void hold() {
    ReadyGoals(node_).hold();
    if (!std::exchange(is_holding_, true)) note_progress();
  }
  void note_progress() { since_ = node_.now(); }
  void release() {
    ReadyGoals(node_).release();
    is_holding_ = false;
  }

  [[nodiscard]] Node::Time deadline(std::chrono::nanoseconds patience) const { return since_ + patience; }

 private:
  Node& node_;
  bool is_holding_ = false;
  Node::Time since_;  ///< The start of the hold, or the last progress.
};

}  // namespace kl1
