// Interrupts a node at a time, since a busy node looks at no clock. One thread serves all the alarms of a
// process, and needs no descriptor.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>

#include "kl1/node.hpp"

namespace kl1::io {

class Alarm {
 public:
  explicit Alarm(Node& node);
  ~Alarm();
  Alarm(const Alarm&) = delete;
  Alarm& operator=(const Alarm&) = delete;

  /// Sets it, unless it is already set for that time or an earlier one.
  void ring_by(Node::Time time);
  [[nodiscard]] bool has_rung() const { return has_rung_.load(); }
  /// Whether it has rung. If so it is then not set.
  bool take_ring() {
    if (!has_rung()) return false;
    has_rung_ = false;
    set_for_ = Node::Time::max();
    return true;
  }

 private:
  class Ringer;

  Node& node_;
  std::shared_ptr<Ringer> ringer_;
  Node::Time set_for_ = Node::Time::max();
  std::atomic<bool> has_rung_ = false;
};

}  // namespace kl1::io
