// A node's main loop: taking turns, waiting between them, and being interrupted.
#include "core/scheduler/turns.hpp"

#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "core/scheduler/commons.hpp"
#include "core/scheduler/recorder.hpp"

namespace kl1 {
namespace {

/// How deep native calls may go before they are turned into goal records: half of what is left of this
/// thread's stack, within limits. It is whole megabytes, so that it is the same in every run.
Word stack_budget() {
  constexpr Word kLeast = Word{1} << 20;
  constexpr Word kMost = 4 * kLeast;
  thread_local const Word lowest = [] {
    pthread_attr_t attributes;
    void* start = nullptr;
    std::size_t bytes = 0;
    if (pthread_getattr_np(pthread_self(), &attributes) != 0) return ~Word{0};
    pthread_attr_getstack(&attributes, &start, &bytes);
    pthread_attr_destroy(&attributes);
    return reinterpret_cast<Word>(start);
  }();
  const Word here = abi::stack_pointer();
  return std::clamp(here > lowest ? (here - lowest) / 2 / kLeast * kLeast : 0, kLeast, kMost);
}

/// The reductions that a turn gets whatever comes, so that a flood of messages cannot starve the goals.
constexpr abi::Count kGrace = 200;

}  // namespace

void Turns::begin(const std::function<void(Node&)>& start) {
  node_.stack_top_ = abi::stack_pointer();
  node_.stack_floor_ = node_.stack_top_ - stack_budget();
  node_.set_limits(Node::kNoLimit);
  try {
    if (start) start(node_);
  } catch (const Fault& fault) {
    node_.fail({}, fault.what());
  }
}

void Turns::open(abi::Count most_reductions) {
  node_.set_limits(node_.is_attentive_ ? kGrace : most_reductions);
  if (node_.is_attentive_) return;
  node_.grace_end_.store(node_.reductions + kGrace, std::memory_order_relaxed);
  // Whoever finds the flag still set published its news before this, so the poll that follows sees it.
  node_.interrupted_.store(false, std::memory_order_relaxed);
  std::atomic_thread_fence(std::memory_order_seq_cst);
}

bool Turns::take(abi::Count most_reductions) try {
  node_.settle();
  if (node_.heap_.wants_collection()) collect();
  const Word start = node_.recorder_ ? node_.recorder_->now() : 0;
  open(most_reductions);
  node_.has_deferred_work_ = false;
  // A service may install another, so these loops count rather than iterate.
  for (std::size_t index = 0; index < node_.services_.size(); ++index) node_.services_[index].second->poll();
  node_.settle();
  const bool was_active = std::exchange(node_.is_active_, false);
  if (!node_.select_priority()) {
    for (std::size_t index = 0; index < node_.services_.size(); ++index)
      node_.services_[index].second->on_idle();
    if (node_.recorder_ && was_active) node_.recorder_->add_span(Event::kWork, start);
    return was_active || node_.heap_.wants_collection();
  }
  const auto note_work = [start](Recorder* recorder) { recorder->add_span(Event::kWork, start); };
  // The turn may end with an error.
  const std::unique_ptr<Recorder, decltype(note_work)> at_end(node_.recorder_.get(), note_work);
  if (!node_.stopped_) node_.run_ready();
  node_.is_attentive_ = node_.is_attentive_ && !node_.must_yield();
  return true;
} catch (const Fault& fault) {
  node_.fail({}, fault.what(), {}, node_.commons().explainer.advice_for(fault.what()));
}

void Turns::run(const std::function<void(Node&)>& start) {
  node_.doorbell_ = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (node_.doorbell_ < 0) node_.fail({}, std::string("cannot start a node: ") + std::strerror(errno));
  begin(start);
  bool may_spin = true;
  for (Node::Time spin_deadline; !node_.stopped_;) {
    if (take()) {
      may_spin = true;
      spin_deadline = {};
      continue;
    }
    if (node_.node_count() == 1 && !node_.expects_events()) fall_quiet();
    const Node::Time idle_since = node_.options_.stats != StatsFormat::None ? node_.now() : Node::Time();
    if (may_spin && node_.node_count() > 1) {
      may_spin = node_.is_attentive_ = await_news(spin_deadline);
    } else {
      sleep();
    }
    if (idle_since != Node::Time()) node_.idle_time_ += node_.now() - idle_since;
  }
}

/// Spins for messages, and gives false once the deadline has passed. It reads the clock, and sets a missing
/// deadline, only after 32 empty polls, since most waits are shorter.
bool Turns::await_news(Node::Time& deadline) {
  constexpr int kLooksAtOnce = 32;
  /// For this long the core is kept, unless other nodes need it.
  constexpr std::chrono::microseconds kSelfishTime(10);
  static const auto cores = [] {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? static_cast<std::size_t>(CPU_COUNT(&allowed))
                                                               : 1;
  }();
  // Yielding to a busy program loses a whole time slice, whereas a sleeper gets the core back when it is
  // woken. So after a long yield, the thread sleeps instead for a while.
  constexpr std::chrono::milliseconds kLongYield(1);
  constexpr int kPauseForEachLoss = 50;
  thread_local Node::Time may_yield_from;
  if (!node_.interrupted_.load(std::memory_order_relaxed)) node_.interrupted_ = true;
  for (;;) {
    for (int look = 0; look < kLooksAtOnce; ++look) {
      if (std::ranges::any_of(node_.services_, [](const auto& entry) { return entry.second->has_news(); }))
        return true;
    }
    const Node::Time time = node_.now();
    if (deadline == Node::Time()) deadline = time + kSpinTime;
    if (time >= deadline) return false;
    if (node_.options_.nodes <= cores && time <= deadline - kSpinTime + kSelfishTime) continue;
    if (time < may_yield_from) return false;
    sched_yield();
    const auto lost = node_.now() - time;
    if (lost > kLongYield)
      may_yield_from = time + kPauseForEachLoss * std::min<std::chrono::nanoseconds>(lost, 4 * kLongYield);
  }
}

bool Turns::prepare_to_sleep(Alarms& alarms) try {
  for (std::size_t index = 0; index < node_.services_.size(); ++index)
    node_.services_[index].second->before_sleep(alarms);
  return node_.woken == abi::kNoGoal && node_.other_ready_.empty();
} catch (const Fault& fault) {
  node_.fail({}, fault.what());
}

void Turns::sleep() {
  Alarms alarms;
  if (!prepare_to_sleep(alarms)) return;
  std::vector<pollfd> descriptors{{node_.doorbell_, POLLIN, 0}};
  for (const auto& [descriptor, events] : alarms.descriptors) descriptors.push_back({descriptor, events, 0});
  timespec timeout{};
  if (alarms.deadline) {
    const auto left = std::max<std::chrono::nanoseconds>(*alarms.deadline - node_.now(), {});
    timeout = {left / std::chrono::seconds(1), (left % std::chrono::seconds(1)).count()};
  }
  node_.asleep_ = true;
  if (!node_.interrupted_ && !node_.stopped_)
    ppoll(descriptors.data(), descriptors.size(), alarms.deadline ? &timeout : nullptr, nullptr);
  node_.asleep_ = false;
  eventfd_t rings = 0;
  if (descriptors[0].revents != 0) eventfd_read(node_.doorbell_, &rings);
}

void Turns::finish() {
  for (std::size_t index = 0; index < node_.services_.size(); ++index)
    node_.services_[index].second->finish();
  node_.heap_.release_resources();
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
