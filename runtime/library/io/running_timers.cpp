#include "library/io/running_timers.hpp"

#include <algorithm>
#include <array>
#include <ranges>
#include <utility>

#include "core/scheduler/hooks.hpp"
#include "kl1/inspect.hpp"
#include "network/network.hpp"

namespace kl1::io {
namespace {

constexpr Protocol kTimerProtocol{
    "timer", [](Node& node, IncomingMessage& message) { node.service<Timers>().receive(message); }};

/// In a message, the delay of a relay.
constexpr Word kNoDelay = ~Word{0};

Timers::Interval received_interval(Word nanoseconds) {
  // Any longer, and adding it to the clock could overflow.
  if (nanoseconds > Word{1} << 62) wire::malformed();
  return Timers::Interval(static_cast<std::int64_t>(nanoseconds));
}

}  // namespace

Timers::Timers(Node& node)
    : node_(node), events_(node.service<Events>()), targets_(node.heap(), *this), stoppers_(node.heap()) {}

void Timers::add_protocol(Library& library) { library.add(kTimerProtocol); }

Term Timers::relay_to(Term target) {
  const Term source = node_.heap().variable();
  start({.target = target, .stop = source});
  return source;
}

void Timers::start(const Request& request) {
  static constexpr auto kStop = [](abi::Registers* registers, Word stop, Word id, Word, Word, Word) {
    Node& node = Node::of(registers);
    node.service<Timers>().stop(Term::from_bits(id).as_integer(), Term::from_bits(stop));
    node.run_woken();
  };
  static constexpr Predicate kStopper{.code = kStop, .arity = 2, .ignores_priority = true, .may_idle = true};

  const Term target = request.target.deref();
  if (const RemoteReference* const remote = RemoteVariables::reference_of(target))
    return send_to_owner(request, remote->owner);
  const TimerId id = ++last_id_;
  Timer& timer = timers_
                     .emplace_hint(timers_.end(), id,
                                   Timer{.target = targets_.add(target, static_cast<Word>(id)),
                                         .period = request.period,
                                         .is_relay = !request.delay})
                     ->second;
  if (request.delay) set_due(id, timer, node_.now() + *request.delay);
  if (request.period != Interval() || timer.is_relay) {
    Goal& stopper = node_.make_goal(kStopper, {request.stop, Term::integer(id)});
    timer.stopper = stoppers_.hold(stopper.term());
    node_.suspend(stopper, request.stop);
  }

  // A timer takes far more memory than its variable, which alone would bring on a collection too late.
  constexpr std::size_t kFewTimers = 16384;
  constexpr std::size_t kWordsPerTimer = 32;
  const Heap& heap = node_.heap();
  const std::size_t few = std::min(kFewTimers, heap.largest_words() / kWordsPerTimer);
  if (timers_.size() < std::max({few, 2 * least_running_, heap.live_words() / kWordsPerTimer})) return;
  least_running_ = timers_.size();
  node_.heap().request_full_collection();
  node_.end_turn_within(0);
}

void Timers::send_to_owner(const Request& request, NodeId owner) {
  node_.service<Network>()
      .compose(owner, kTimerProtocol)
      .word(request.delay ? static_cast<Word>(std::max(*request.delay, Interval()).count()) : kNoDelay)
      .word(static_cast<Word>(request.period.count()))
      .terms(std::array{request.target, request.stop}, node_.options().transfer)
      .send();
}

void Timers::receive(IncomingMessage& message) {
  const Word delay = message.word();
  const Interval period = received_interval(message.word());
  std::array<Term, 2> terms;
  message.terms(terms);
  start({terms[0], delay != kNoDelay ? std::optional(received_interval(delay)) : std::nullopt, period,
         terms[1]});
}

void Timers::set_due(TimerId id, Timer& timer, Node::Time time) {
  timer.due = events_.when_due(time, [this, id, time] { fire(id, time); });
}

void Timers::fire(TimerId id, Node::Time time) {
  Timer& timer = timers_.at(id);
  timer.due.reset();
  const std::optional<Term> target = targets_.get(timer.target);
  if (!target || timer.period == Interval()) return end(id);
  const Term rest = node_.heap().variable();
  targets_.set(timer.target, rest);
  set_due(id, timer, time + timer.period);
  give(*target, node_.heap().cons(Term::nil(), rest));
}

/// Binds the timer's variable, or the rest of its list, to [].
void Timers::end(TimerId id) {
  const auto found = timers_.find(id);
  if (found == timers_.end()) return;
  const std::optional<Term> target = targets_.get(found->second.target);
  forget(id);
  if (target) give(*target, Term::nil());
}

void Timers::stop(TimerId id, Term value) {
  const auto found = timers_.find(id);
  if (found == timers_.end() || !found->second.is_relay) return end(id);
  const std::optional<Term> target = targets_.get(found->second.target);
  forget(id);
  // A stream that the program has itself ended wants no more.
  if (target) static_cast<void>(node_.unify(*target, value));
}

void Timers::forget(TimerId id) {
  Timer timer = timers_.extract(id).mapped();
  targets_.remove(timer.target);
  if (timer.due) events_.cancel(*timer.due);
  const Term stopper = stoppers_.take(timer.stopper);
  if (stopper.is_goal() && Goal::of(stopper)->is_suspended()) abandon(*Goal::of(stopper));
  least_running_ = std::min(least_running_, timers_.size());
}

void Timers::give(Term target, Term value) {
  if (node_.unify(target, value)) return;
  node_.fail({}, "a timer's result " + describe(node_.heap(), value) + " does not match " +
                     describe(node_.heap(), target));
}

bool Timers::must_keep(Word key, Term target) {
  if (target.is_variable() && !is_generated(target)) return Node::is_awaited(target);
  to_review_.push_back(static_cast<TimerId>(key));
  return true;
}

/// Forgets a timer that can do nothing, and passes on one whose variable has been unified with another
/// node's.
void Timers::review(TimerId id) {
  const auto found = timers_.find(id);
  if (found == timers_.end()) return;
  const Timer& timer = found->second;
  const std::optional<Term> target = targets_.get(timer.target);
  if (!target || (timer.period == Interval() && target->is_nil())) return forget(id);
  if (RemoteVariables::reference_of(*target) == nullptr) return;
  Request request{.target = *target, .period = timer.period};
  if (timer.due) request.delay = (*timer.due)->first - node_.now();
  if (const Term stopper = stoppers_.get(timer.stopper); stopper.is_goal())
    request.stop = Goal::of(stopper)->arguments()[0];
  forget(id);
  start(request);
}

void Timers::poll() {
  if (to_review_.empty()) return;
  for (const TimerId id : std::exchange(to_review_, {})) review(id);
}

/// A timer that has yet to be passed on counts too.
bool Timers::is_awaited(TimerId id, const Timer& timer) const {
  const std::optional<Term> target = targets_.get(timer.target);
  if (!target || !target->is_variable()) return false;
  if (RemoteVariables::reference_of(*target) == nullptr) return Node::is_awaited(*target);
  to_review_.push_back(id);
  return true;
}

bool Timers::expects_events() const {
  if (const auto last = timers_.find(last_awaited_);
      last != timers_.end() && is_awaited(last->first, last->second))
    return true;
  // A node may fall idle very often, so a long search is not repeated at once. Meanwhile the run goes on.
  constexpr std::int64_t kShortSearch = 256;
  constexpr Interval kPausePerTimer(200);
  is_search_owed_ = next_search_ != Node::Time() && node_.now() < next_search_;
  if (is_search_owed_) return true;
  std::int64_t searched = 0;
  last_awaited_ = 0;
  for (const auto& [id, timer] : std::views::reverse(timers_)) {
    ++searched;
    if (!is_awaited(id, timer)) continue;
    last_awaited_ = id;
    // All that are to be passed on are found at once.
    if (to_review_.empty() || to_review_.back() != id) break;
  }
  next_search_ = searched > kShortSearch ? node_.now() + searched * kPausePerTimer : Node::Time();
  return last_awaited_ != 0;
}

void Timers::before_sleep(Alarms& alarms) {
  if (!to_review_.empty()) alarms.wake_by(node_.now());
  if (std::exchange(is_search_owed_, false)) alarms.wake_by(next_search_);
}

}  // namespace kl1::io
