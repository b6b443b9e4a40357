// A node's main loop: taking turns, waiting between them, and being interrupted.
#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "debug/records.hpp"
#include "debug/rejection.hpp"
#include "kl1/node.hpp"

namespace kl1 {
namespace {

/// How deep native calls may go before they are turned into goal records.
constexpr Word kStackBudget = Word{1} << 20;
/// The reductions that a turn gets whatever comes, so that a flood of messages cannot starve the goals.
constexpr abi::Count kGrace = 200;

}  // namespace

void Node::begin(const std::function<void(Node&)>& start) {
  stack_floor_ = abi::stack_pointer() - kStackBudget;
  set_limits(kNoLimit);
  try {
    if (start) start(*this);
  } catch (const Fault& fault) {
    fail({}, fault.what());
  }
}

void Node::set_limits(abi::Count most_reductions) {
  heap_.restore_limit();
  stack_limit = stack_floor_;
  __atomic_store_n(&reduction_limit, reductions + most_reductions, __ATOMIC_RELAXED);
}

void Node::lower_reduction_limit(abi::Count limit) {
  abi::Count old = __atomic_load_n(&reduction_limit, __ATOMIC_RELAXED);
  while (limit < old && !__atomic_compare_exchange_n(&reduction_limit, &old, limit, true, __ATOMIC_RELAXED,
                                                     __ATOMIC_RELAXED)) {
  }
}

void Node::open_turn(abi::Count most_reductions) {
  set_limits(is_attentive_ ? kGrace : most_reductions);
  if (is_attentive_) return;
  grace_end_.store(reductions + kGrace, std::memory_order_relaxed);
  // Whoever finds the flag still set published its news before this, so the poll that follows sees it.
  interrupted_ = false;
  std::atomic_thread_fence(std::memory_order_seq_cst);
}

bool Node::take_turn(abi::Count most_reductions) try {
  settle();
  if (heap_.wants_collection()) collect();
  const Word start = recorder_ ? recorder_->now() : 0;
  open_turn(most_reductions);
  // A service may install another, so these loops count rather than iterate.
  for (std::size_t index = 0; index < services_.size(); ++index) services_[index].second->poll();
  settle();
  const bool was_active = std::exchange(is_active_, false);
  if (!select_priority()) {
    for (std::size_t index = 0; index < services_.size(); ++index) services_[index].second->on_idle();
    if (recorder_ && was_active) recorder_->add_span(debug::Event::kWork, start);
    return was_active || heap_.wants_collection();
  }
  const auto note_work = [start](debug::Recorder* recorder) {
    recorder->add_span(debug::Event::kWork, start);
  };
  // The turn may end with an error.
  const std::unique_ptr<debug::Recorder, decltype(note_work)> at_end(recorder_.get(), note_work);
  if (!stopped_) run_ready();
  is_attentive_ = is_attentive_ && !must_yield();
  return true;
} catch (const Fault& fault) {
  fail({}, fault.what(), {}, debug::advice_for(fault.what()));
}

void Node::run(const std::function<void(Node&)>& start) {
  doorbell_ = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (doorbell_ < 0) fail({}, std::string("cannot start a node: ") + std::strerror(errno));
  begin(start);
  bool may_spin = true;
  for (Time spin_deadline; !stopped_;) {
    if (take_turn()) {
      may_spin = true;
      spin_deadline = {};
      continue;
    }
    if (node_count() == 1 && !expects_events()) fall_quiet();
    const Time idle_since = options_.stats != StatsFormat::None ? now() : Time();
    if (may_spin && node_count() > 1) {
      may_spin = is_attentive_ = await_news(spin_deadline);
    } else {
      sleep();
    }
    if (idle_since != Time()) idle_time_ += now() - idle_since;
  }
}

/// Sets the deadline if it has none, which spares a short wait the clock. False once that has passed.
bool Node::await_news(Time& deadline) {
  constexpr int kLooksAtOnce = 32;
  /// For this long the core is kept, unless other nodes need it.
  constexpr std::chrono::microseconds kSelfishTime(10);
  static const auto cores = [] {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? static_cast<std::size_t>(CPU_COUNT(&allowed))
                                                               : 1;
  }();
  if (!interrupted_.load(std::memory_order_relaxed)) interrupted_ = true;
  for (;;) {
    for (int look = 0; look < kLooksAtOnce; ++look) {
      if (std::ranges::any_of(services_, [](const auto& entry) { return entry.second->has_news(); }))
        return true;
    }
    const Time time = now();
    if (deadline == Time()) deadline = time + kSpinTime;
    if (time >= deadline) return false;
    if (options_.nodes > cores || time > deadline - kSpinTime + kSelfishTime) sched_yield();
  }
}

bool Node::prepare_to_sleep(Alarms& alarms) try {
  for (std::size_t index = 0; index < services_.size(); ++index)
    services_[index].second->before_sleep(alarms);
  return woken == abi::kNoGoal && other_ready_.empty();
} catch (const Fault& fault) {
  fail({}, fault.what());
}

void Node::sleep() {
  Alarms alarms;
  if (!prepare_to_sleep(alarms)) return;
  std::vector<pollfd> descriptors{{doorbell_, POLLIN, 0}};
  for (const auto& [descriptor, events] : alarms.descriptors) descriptors.push_back({descriptor, events, 0});
  timespec timeout{};
  if (alarms.deadline) {
    const auto left = std::max<std::chrono::nanoseconds>(*alarms.deadline - now(), {});
    timeout = {left / std::chrono::seconds(1), (left % std::chrono::seconds(1)).count()};
  }
  asleep_ = true;
  if (!interrupted_ && !stopped_)
    ppoll(descriptors.data(), descriptors.size(), alarms.deadline ? &timeout : nullptr, nullptr);
  asleep_ = false;
  eventfd_t rings = 0;
  if (descriptors[0].revents != 0) eventfd_read(doorbell_, &rings);
}

void Node::interrupt() {
  // Only reading the flag leaves it in the node's cache.
  std::atomic_thread_fence(std::memory_order_seq_cst);
  if (interrupted_ || interrupted_.exchange(true)) return;
  lower_reduction_limit(grace_end_.load(std::memory_order_relaxed));
  if (asleep_) eventfd_write(doorbell_, 1);
}

void Node::stop() {
  stopped_ = true;
  interrupt();
}

}  // namespace kl1
