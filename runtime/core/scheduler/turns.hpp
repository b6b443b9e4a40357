// Driving a node. A thread calls run(); the simulator takes its steps one at a time.
#pragma once

#include <chrono>
#include <functional>

#include "kl1/node.hpp"

namespace kl1 {

/// A view of a node, cheap to make. Its steps throw Outcome on an error or `unix:exit`.
class Turns {
 public:
  /// How long an idle node looks for news before it sleeps: about what a sleep and a wake would take.
  static constexpr std::chrono::microseconds kSpinTime{60};

  explicit Turns(Node& node) : node_(node) {}

  /// Calls `start` and takes turns until Node::stop(), or, on the only node, until nothing is left to do.
  void run(const std::function<void(Node&)>& start);
  /// Finishes the services and destroys the node's C++ objects.
  void finish();

  void begin(const std::function<void(Node&)>& start);
  /// Whether the turn ran a goal or noted activity.
  bool take(abi::Count most_reductions = Node::kNoLimit);
  /// False if a goal has turned up.
  bool prepare_to_sleep(Alarms& alarms);
  /// No native frame may hold a term.
  void collect() { node_.collect_garbage(); }

  void set_clock(std::function<Node::Time()> clock) { node_.clock_ = std::move(clock); }
  void add_idle_time(std::chrono::nanoseconds time) { node_.idle_time_ += time; }

  /// On node 0: when no node has anything left to do, the run goes on and this is called, perhaps many times.
  void outlast_goals(std::function<void()> on_quiet) { node_.on_quiet_ = std::move(on_quiet); }
  /// Says that no node has anything left to do.
  void fall_quiet() { node_.on_quiet_ ? node_.on_quiet_() : node_.stop(); }

 private:
  void open(abi::Count most_reductions);
  bool await_news(Node::Time& deadline);
  void sleep();

  Node& node_;
};

}  // namespace kl1
