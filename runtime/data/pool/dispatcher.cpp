#include "data/pool/dispatcher.hpp"

#include <algorithm>
#include <chrono>
#include <limits>

#include "core/heap/policy.hpp"
#include "core/scheduler/ready_goals.hpp"
#include "core/scheduler/recorder.hpp"
#include "data/pool/stream.hpp"

namespace kl1::pool {
namespace {

using namespace std::chrono_literals;

/// A program that makes fewer requests than this runs its goals in the order that it would without gathering.
constexpr std::size_t kFirstRequestsAtOnce = 1024;
/// In reductions, for each two nodes, since the requests are shared out among as many batches.
constexpr abi::Count kGatheringTime = 2000;
constexpr std::size_t kMostGatheringNodes = 64;
constexpr std::size_t kMostServedAtOnce = 4096;
/// For how long goals are held back for a peer that does not answer, which may be waiting for one of them.
constexpr auto kPatience = 100ms;

const Predicate& serving_predicate() {
  static const Predicate kPredicate{.module = Atom::named("pool"), .name = Atom::named("serve")};
  return kPredicate;
}

}  // namespace

Dispatcher::Dispatcher(Node& node)
    : node_(node),
      post_(node),
      directory_(node, post_),
      gathering_time_(kGatheringTime * std::clamp<std::size_t>(node.node_count(), 2, kMostGatheringNodes) /
                      2),
      // The tracer shows each request where it is made.
      requests_at_once_(node.options().console ? std::numeric_limits<std::size_t>::max()
                                               : kFirstRequestsAtOnce),
      group_(node) {}

void Dispatcher::defer(Stream& stream, Term rest) {
  if (due_.empty()) {
    due_at_ = node_.reductions + gathering_time_;
    node_.end_turn_within(gathering_time_);
    ReadyGoals(node_).note_deferred_work();
  }
  due_.emplace_back(&stream, rest);
}

void Dispatcher::trace(Tracer& tracer) {
  for (Due& due : due_) {
    due.stream->keep_alive(tracer);
    tracer.trace(due.rest);
  }
  open_requests_.trace(tracer);
  group_.combiner().trace(tracer);
}

void Dispatcher::poll() {
  const bool has_progressed = directory_.run_if_woken();
  ReadyGoals goals(node_);
  if (goals.take_demand()) due_at_ = 0;
  if (!due_.empty() && !is_congested() && (node_.reductions >= due_at_ || !goals.any_at_this_priority())) {
    const Activity activity(node_, serving_predicate());
    judge_gathering(serve_due());
    node_.note_activity();
    // What is left waits for the goals that the answers have woken.
    due_at_ = node_.reductions + (goals.any_at_this_priority() ? gathering_time_ : 0);
  }
  if (group_.combiner().has_updates()) flush_old_updates();
  post_.flush();
  hold_if_blocked(has_progressed);
  if (due_.empty()) return;
  if (is_congested()) return node_.end_turn_within(gathering_time_);
  node_.end_turn_within(due_at_ - std::min(due_at_, node_.reductions));
  ReadyGoals(node_).note_deferred_work();
}

/// Gives the number of messages read. The streams that it does not finish stay due.
std::size_t Dispatcher::serve_due() {
  if (node_.node_count() == 1 && !repeated_work_) repeated_work_ = std::make_unique<RepeatedWork>();
  watch_ = repeated_work_.get();
  node_.heap().policy().expect_streams();
  std::size_t budget = kMostServedAtOnce;
  // First the keyed requests at the front of every stream go into the same groups.
  const Site* site = nullptr;
  for (; !due_.empty() && budget > 0 && !is_congested(); due_.pop_front()) {
    Due& due = being_served_.emplace_back(due_.front());
    if (std::exchange(site, &due.stream->site()) != &due.stream->site()) group_.serve();
    due.stream->gather(due.rest, budget);
  }
  group_.serve();
  // Those that had no turn go first next time.
  for (Due& due : being_served_) {
    if (due.stream->read_on(due.rest, budget)) due_.push_back(due);
  }
  being_served_.clear();
  watch_ = nullptr;
  node_.reductions += kMostServedAtOnce - budget;
  return kMostServedAtOnce - budget;
}

void Dispatcher::serve_all_due() {
  while (!due_.empty() && !is_congested()) serve_due();
}

/// Gathering only costs a program that waits for each answer before it asks again.
void Dispatcher::judge_gathering(std::size_t served) {
  constexpr std::size_t kWorthwhile = 4;
  constexpr std::size_t kMostThinRounds = 16;
  constexpr std::size_t kPause = 4096;
  thin_rounds_ = served < kWorthwhile ? thin_rounds_ + 1 : 0;
  if (thin_rounds_ < kMostThinRounds) return;
  thin_rounds_ = 0;
  requests_at_once_ = std::max(requests_at_once_, kPause);
}

/// Another node may be watching for an update whose stream says no more.
void Dispatcher::flush_old_updates() {
  constexpr abi::Count kLeastAge = 1'000'000;
  constexpr abi::Count kAgePerKey = 1000;
  if (!updates_since_) updates_since_ = node_.reductions;
  const abi::Count deadline = *updates_since_ + kLeastAge + kAgePerKey * group_.combiner().keys();
  if (node_.reductions < deadline && (!due_.empty() || ReadyGoals(node_).any()))
    return node_.end_turn_within(deadline - node_.reductions);
  group_.combiner().flush_all();
  updates_since_.reset();
}

void Dispatcher::hold_if_blocked(bool has_progressed) {
  bool must_hold = !due_.empty() && is_congested();
  if (must_hold) {
    const Node::Time now = node_.now();
    if (has_progressed || !blocked_since_) blocked_since_ = now;
    must_hold = now < *blocked_since_ + kPatience;
  } else {
    blocked_since_.reset();
  }
  if (must_hold) ReadyGoals(node_).hold();
  if (std::exchange(is_holding_, must_hold) && !must_hold) ReadyGoals(node_).release();
}

void Dispatcher::before_sleep(Alarms& alarms) {
  if (is_holding_) alarms.wake_by(*blocked_since_ + kPatience);
}

}  // namespace kl1::pool
