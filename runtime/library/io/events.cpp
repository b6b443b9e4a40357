#include "library/io/events.hpp"

#include <poll.h>
#include <sys/epoll.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <span>
#include <utility>

#include "library/io/alarm.hpp"
#include "library/io/output.hpp"
#include "library/io/watcher.hpp"

namespace kl1::io {
namespace {

constexpr std::chrono::milliseconds kRetryTime(10);

std::uint32_t epoll_bit(Readiness readiness) { return readiness == Readiness::Readable ? EPOLLIN : EPOLLOUT; }

}  // namespace

bool is_ready(int descriptor, Readiness readiness, std::chrono::milliseconds patience) {
  pollfd request{descriptor, static_cast<short>(readiness == Readiness::Readable ? POLLIN : POLLOUT), 0};
  int ready = 0;
  do {
    ready = ::poll(&request, 1, static_cast<int>(patience.count()));
  } while (ready < 0 && errno == EINTR);
  return ready > 0;
}

Events::Events(Node& node) : node_(node), terms_(node.heap()) {}

Events::~Events() = default;

void Events::open() {
  if (watcher_) return;
  epoll_ = Descriptor(epoll_create1(EPOLL_CLOEXEC));
  if (!epoll_) throw system_fault("wait for events");
  watcher_ = std::make_unique<Watcher>(node_, epoll_.number());
}

void Events::subscribe(int descriptor, int operation) {
  epoll_event event{.events = 0, .data = {.fd = descriptor}};
  for (const Waiter& waiter : waiters_[descriptor]) event.events |= epoll_bit(waiter.readiness);
  if (epoll_ctl(epoll_.number(), operation, descriptor, &event) != 0) throw system_fault("wait for a stream");
}

void Events::set_alarm() {
  if (timers_.empty() || is_simulated()) return;
  if (!alarm_) alarm_ = std::make_unique<Alarm>(node_);
  alarm_->ring_by(timers_.begin()->first);
}

void Events::when_ready(int descriptor, Readiness readiness, Action action) {
  open();
  std::vector<Waiter>& waiters = waiters_[descriptor];
  waiters.push_back({readiness, std::move(action)});
  subscribe(descriptor, waiters.size() == 1 ? EPOLL_CTL_ADD : EPOLL_CTL_MOD);
}

Events::Appointment Events::when_due(Clock::time_point time, Action action) {
  const auto added = timers_.emplace_hint(timers_.end(), time, std::move(action));
  if (added == timers_.begin()) set_alarm();
  return added;
}

Events::Action Events::binder_of(Term variable) {
  ++awaited_;
  return [this, held = terms_.hold(variable)]() mutable {
    --awaited_;
    node_.bind(terms_.take(held).deref(), Term::nil());
  };
}

Progress Events::await(int descriptor, Readiness readiness) {
  const Term variable = node_.heap().variable();
  when_ready(descriptor, readiness, binder_of(variable));
  return Progress::wait(variable);
}

Progress Events::await_retry() {
  const Term variable = node_.heap().variable();
  when_due(node_.now() + kRetryTime, binder_of(variable));
  return Progress::wait(variable);
}

void Events::before_fork() { finish(); }

void Events::after_fork() {
  has_forked_ = true;
  set_alarm();
  if (waiters_.empty()) return;
  open();
  for (const auto& [descriptor, waiters] : waiters_) subscribe(descriptor, EPOLL_CTL_ADD);
}

void Events::take_ready(int descriptor, std::uint32_t happened, std::vector<Action>& actions) {
  std::vector<Waiter> remaining;
  for (Waiter& waiter : waiters_[descriptor]) {
    if ((happened & (epoll_bit(waiter.readiness) | EPOLLERR | EPOLLHUP)) != 0) {
      actions.push_back(std::move(waiter.action));
    } else {
      remaining.push_back(std::move(waiter));
    }
  }
  const bool is_last = remaining.empty();
  waiters_[descriptor] = std::move(remaining);
  subscribe(descriptor, is_last ? EPOLL_CTL_DEL : EPOLL_CTL_MOD);
  if (is_last) waiters_.erase(descriptor);
}

/// An action may cancel another, or add one that is due at once. Those that are added wait for the next turn.
void Events::run_due() {
  if (timers_.empty()) return;
  const Clock::time_point now = node_.now();
  for (auto left = std::distance(timers_.begin(), timers_.upper_bound(now));
       left > 0 && !timers_.empty() && timers_.begin()->first <= now; --left)
    timers_.extract(timers_.begin()).mapped()();
  set_alarm();
}

void Events::run_ready() {
  std::array<epoll_event, 64> events;
  const int count = std::max(epoll_wait(epoll_.number(), events.data(), events.size(), 0), 0);
  std::vector<Action> actions;
  for (const epoll_event& event : std::span(events).first(static_cast<std::size_t>(count)))
    take_ready(event.data.fd, event.events, actions);
  for (const Action& action : actions) action();
}

void Events::poll() {
  const bool has_slept = std::exchange(has_slept_, false);
  if ((alarm_ && alarm_->take_ring()) || has_slept || is_simulated()) run_due();
  if (!watcher_) return;
  const bool has_fired = watcher_->has_fired();
  if (has_slept || has_fired) run_ready();
  if (has_fired) watcher_->rearm();
}

bool Events::has_news() { return alarm_ && alarm_->has_rung(); }

void Events::before_sleep(Alarms& alarms) {
  if (!timers_.empty()) alarms.wake_by(timers_.begin()->first);
  if (waiters_.empty() && (timers_.empty() || is_simulated())) return;
  // Whoever the node waits for may be waiting to see its output. Another node may be stuck writing that.
  if (ftrylockfile(stdout) == 0) {
    const std::unique_ptr<std::FILE, void (*)(std::FILE*)> lock(stdout, funlockfile);
    flush_standard_output();
  } else {
    alarms.wake_by(node_.now() + kRetryTime);
  }
  if (!waiters_.empty()) alarms.descriptors.push_back({epoll_.number(), POLLIN});
  has_slept_ = true;
}

void Events::finish() {
  watcher_.reset();
  alarm_.reset();
}

}  // namespace kl1::io
