// What a node waits for in the outside world: descriptors and times. One epoll descriptor stands for all the
// descriptors. The node sleeps on that when it is idle, and a Watcher looks at it when it is busy. An Alarm
// does the same for the earliest time.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "kl1/node.hpp"
#include "library/io/descriptor.hpp"

namespace kl1::io {

class Alarm;
class Watcher;

enum class Readiness : std::uint8_t { Readable, Writable };

/// Whether an operation on the descriptor would return within `patience`, if only with an error.
bool is_ready(int descriptor, Readiness readiness, std::chrono::milliseconds patience = {});

class Events : public Service {
 public:
  using Clock = std::chrono::steady_clock;
  using Action = std::function<void()>;
  using Appointment = std::multimap<Clock::time_point, Action>::iterator;

  explicit Events(Node& node);
  ~Events() override;

  /// Each calls `action` once, between goals. The descriptor must stay open until then. Neither keeps the
  /// run going by itself.
  void when_ready(int descriptor, Readiness readiness, Action action);
  Appointment when_due(Clock::time_point time, Action action);
  /// For one whose action has not been called.
  void cancel(Appointment appointment) { timers_.erase(appointment); }

  /// A wait that ends when the descriptor is ready. The run goes on until then.
  Progress await(int descriptor, Readiness readiness);
  /// A short wait, for what can only be tried again.
  Progress await_retry();

  /// Threads do not survive a fork, and the two processes must not share what they wait on.
  void before_fork();
  void after_fork();
  [[nodiscard]] bool has_forked() const { return has_forked_; }

  void poll() override;
  [[nodiscard]] bool expects_events() const override { return awaited_ > 0; }
  bool has_news() override;
  void before_sleep(Alarms& alarms) override;
  void finish() override;

 private:
  struct Waiter {
    Readiness readiness;
    Action action;
  };

  /// If so, times are virtual, and no Alarm rings for them.
  [[nodiscard]] bool is_simulated() const { return node_.options().simulation_seed.has_value(); }
  void open();
  void subscribe(int descriptor, int operation);
  void set_alarm();
  Action binder_of(Term variable);
  void take_ready(int descriptor, std::uint32_t happened, std::vector<Action>& actions);
  void run_ready();
  void run_due();

  Node& node_;
  TermStore terms_;
  std::map<int, std::vector<Waiter>> waiters_;
  std::multimap<Clock::time_point, Action> timers_;
  std::size_t awaited_ = 0;
  bool has_slept_ = false;
  bool has_forked_ = false;
  Descriptor epoll_;
  std::unique_ptr<Alarm> alarm_;
  std::unique_ptr<Watcher> watcher_;
};

}  // namespace kl1::io
