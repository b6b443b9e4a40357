// Members that Node has only so that programs written for release 0.1 still compile. They drive and inspect
// a node, which kl1::run and kl1::Runtime do for you.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <vector>

#include "kl1/abi.hpp"

namespace kl1 {

class Node;
struct Alarms;
struct Goal;

namespace detail {

class NodeCompatibility {
 public:
  static constexpr std::chrono::microseconds kSpinTime{60};

  void run(const std::function<void(Node&)>& start);
  void begin(const std::function<void(Node&)>& start);
  bool take_turn();
  bool take_turn(abi::Count most_reductions);
  bool prepare_to_sleep(Alarms& alarms);
  void collect();
  void finish();
  void set_clock(std::function<std::chrono::steady_clock::time_point()> clock);
  void add_idle_time(std::chrono::nanoseconds time);
  void outlast_goals(std::function<void()> on_quiet);
  void fall_quiet();

  [[nodiscard]] bool has_goals() const;
  std::vector<Goal*> ready_goals();
  void hold_goals();
  void release_goals();
  std::vector<Goal*> take_movable_goals(std::size_t most, std::size_t& effort);

  [[nodiscard]] std::uint64_t suspensions() const;
  [[nodiscard]] std::chrono::nanoseconds idle_time() const;
  std::vector<Goal*> stuck_goals();
  [[nodiscard]] Goal* first_put_off() const;
  void call_now(Goal& goal);

 private:
  [[nodiscard]] Node& self() const;
};

}  // namespace detail
}  // namespace kl1
