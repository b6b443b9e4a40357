// Holds back a node's ready goals while it is too far ahead of another node.
//
// The other node may not go on until this one has done something else, so patience has a limit. Each time
// that is reached it doubles, and the caller doubles how far ahead the node may be. So a consumer that is
// merely slow is soon waited for, in bounded memory, and one that is stuck never stops the run.
#pragma once

#include <algorithm>
#include <chrono>
#include <utility>

#include "kl1/node.hpp"

namespace kl1 {

class Throttle {
 public:
  explicit Throttle(Node& node) : node_(node) {}

  [[nodiscard]] bool is_holding() const { return is_holding_; }

  void hold() {
    node_.hold_goals();
    if (!std::exchange(is_holding_, true)) since_ = node_.now();
  }

  void note_progress() {
    const Node::Time now = node_.now();
    if (now - since_ < patience_ / kBrisk)
      patience_ = std::max(patience_ - patience_ / kBrisk, kLeastPatience);
    since_ = now;
  }

  void release() {
    node_.release_goals();
    is_holding_ = false;
  }

  /// If so, it releases the goals.
  bool has_run_out_of_patience() {
    if (node_.now() < since_ + patience_) return false;
    patience_ *= 2;
    release();
    return true;
  }

  void before_sleep(Alarms& alarms) const {
    if (is_holding_) alarms.wake_by(since_ + patience_);
  }

 private:
  static constexpr std::chrono::nanoseconds kLeastPatience = std::chrono::milliseconds(100);
  /// Progress within this share of the patience wears that share off it.
  static constexpr int kBrisk = 16;

  Node& node_;
  bool is_holding_ = false;
  Node::Time since_;  ///< The start of the hold, or the last progress.
  std::chrono::nanoseconds patience_ = kLeastPatience;
};

}  // namespace kl1
