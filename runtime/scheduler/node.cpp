// A node's queues of goals and its main loop.
#include "kl1/node.hpp"

#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "objects/sequence_classes.hpp"
#include "scheduler/hooks.hpp"

namespace kl1 {
namespace {

/// How deep native calls may go before they are turned into goal records.
constexpr Word kStackBudget = Word{1} << 20;
/// A reply from another node usually comes sooner than a sleep and a wake would take.
constexpr std::chrono::microseconds kSpinTime(60);

void forget_woken(std::vector<Term>& goals) {
  std::erase_if(goals, [](Term goal) { return !Goal::of(goal)->is_suspended(); });
}

}  // namespace

Node::Node(NodeId id, const Program& program, const RunOptions& options)
    : abi::Registers{},
      heap_(*this, options.heap, options.nodes),
      id_(id),
      program_(program),
      options_(options),
      doorbell_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (doorbell_ < 0) {
    throw Outcome{kExitFailed, std::string("error: cannot start a node: ") + std::strerror(errno) + "\n"};
  }
  woken = abi::kNoGoal;
  priority = Term::integer(kMainPriority).bits();
  vector_class = newest_vector_class().header().bits();
  string_class = plain_string_class().header().bits();
}

Node::~Node() {
  heap_.release_resources();
  while (!services_.empty()) services_.pop_back();
  close(doorbell_);
}

Goal& Node::make_goal(const Predicate& predicate, std::span<const Term> arguments) {
  Term* const words = heap_.allocate(abi::kGoalHeaderWords + arguments.size());
  std::ranges::copy(arguments, words + abi::kGoalHeaderWords);
  return *new (words) Goal{&predicate, kNoGoal, Term::from_bits(priority)};
}

void Node::schedule(Goal& goal) {
  if (goal.priority.bits() == priority || goal.predicate->ignores_priority) {
    append_woken(goal);
  } else {
    enqueue(goal);
  }
}

void Node::append_woken(Goal& goal) {
  goal.link = kNoGoal;
  if (woken == abi::kNoGoal) {
    woken = goal.term().bits();
  } else {
    heap_.write(&last_woken_->link, goal.term());
  }
  last_woken_ = &goal;
}

void Node::find_queue(std::int64_t level) { last_queue_ = &*other_ready_.try_emplace(level, kNoGoal).first; }

void Node::put_off(Goal& goal) {
  begin_yielding();
  append_put_off(goal);
}

void Node::append_put_off(Goal& goal) {
  goal.link = kNoGoal;
  if (first_put_off_ == nullptr) {
    first_put_off_ = &goal;
  } else {
    heap_.write(&last_put_off_->link, goal.term());
  }
  last_put_off_ = &goal;
}

void Node::call(Goal& goal) {
  if (must_yield()) return put_off(goal);
  invoke(goal);
}

void Node::run_woken() {
  Term rest = Term::from_bits(std::exchange(woken, abi::kNoGoal));
  while (rest != kNoGoal) {
    Goal& goal = *Goal::of(rest);
    rest = goal.link;
    // The last is a tail call, so that processes waking each other in turn need no stack.
    if (rest == kNoGoal) return call(goal);
    call(goal);
  }
}

/// Moves the goals that were put off, and then those woken, to the front of the queue.
void Node::settle() {
  for (Term rest = Term::from_bits(std::exchange(woken, abi::kNoGoal)); rest != kNoGoal;) {
    Goal& goal = *Goal::of(rest);
    rest = goal.link;
    append_put_off(goal);
  }
  if (first_put_off_ == nullptr) return;
  heap_.write(&last_put_off_->link, ready_);
  ready_ = std::exchange(first_put_off_, nullptr)->term();
}

/// Makes the highest priority with a ready goal the current one. False if there is none.
bool Node::select_priority() {
  if (other_ready_.empty()) return ready_ != kNoGoal;
  const auto highest = std::prev(other_ready_.end());
  if (ready_ != kNoGoal && highest->first < current_priority()) return true;
  const auto [level, stack] = *highest;
  other_ready_.erase(highest);
  last_queue_ = nullptr;
  if (ready_ != kNoGoal) other_ready_.emplace(current_priority(), ready_);
  priority = Term::integer(level).bits();
  ready_ = stack;
  return true;
}

void Node::run_ready() {
  while (!must_yield() && (ready_ != kNoGoal || select_priority())) {
    Goal& goal = *Goal::of(ready_);
    ready_ = goal.link;
    // A queued goal has usually left the cache. The next is fetched while this one runs.
    constexpr std::size_t kLineWords = 8;
    __builtin_prefetch(ready_.cells());
    __builtin_prefetch(ready_.cells() + kLineWords);
    invoke(goal);
  }
}

/// Makes the vector hold just the goals that have suspended.
void Node::trim_suspended() {
  young_suspended_.resize(next_suspended_ != nullptr
                              ? static_cast<std::size_t>(next_suspended_ - young_suspended_.data())
                              : young_suspended_.size());
  next_suspended_ = suspended_limit_ = nullptr;
}

/// Forgets the goals that have been woken, while they are still in the cache, and makes room for more.
void Node::extend_suspended() {
  constexpr std::size_t kLeastRoom = 256;
  trim_suspended();
  forget_woken(young_suspended_);
  const std::size_t used = young_suspended_.size();
  young_suspended_.resize(used + std::max(kLeastRoom, 4 * used));
  next_suspended_ = young_suspended_.data() + used;
  suspended_limit_ = young_suspended_.data() + young_suspended_.size();
}

void Node::collect() {
  trim_suspended();
  heap_.collect([this](Tracer& tracer) {
    tracer.trace(ready_);
    for (auto& [level, stack] : other_ready_) tracer.trace(stack);
    if (tracer.is_full()) {
      // A full collection may make old goals young.
      old_suspended_.insert(old_suspended_.end(), young_suspended_.begin(), young_suspended_.end());
      young_suspended_ = std::exchange(old_suspended_, {});
    }
    forget_woken(young_suspended_);
    for (Term& goal : young_suspended_) tracer.trace(goal);
  });
  std::erase_if(young_suspended_, [this](Term goal) {
    if (!heap_.is_young(goal)) old_suspended_.push_back(goal);
    return !heap_.is_young(goal);
  });
}

std::vector<Goal*> Node::stuck_goals() {
  trim_suspended();
  std::vector<Goal*> goals;
  for (const std::vector<Term>* suspended : {&old_suspended_, &young_suspended_}) {
    for (const Term goal : *suspended) {
      if (Goal::of(goal)->is_suspended()) goals.push_back(Goal::of(goal));
    }
  }
  return goals;
}

void Node::resume_after_yield() {
  heap_.restore_limit();
  __atomic_store_n(&stack_limit, stack_floor_, __ATOMIC_RELAXED);
  // Whoever finds the flag still set published its news before this, so the poll that follows sees it.
  interrupted_.exchange(false);
}

void Node::run(const std::function<void(Node&)>& start) {
  stack_floor_ = abi::stack_pointer() - kStackBudget;
  try {
    if (start) start(*this);
    for (;;) {
      settle();
      if (heap_.wants_collection()) collect();
      resume_after_yield();
      if (stopped_) return;
      // A service may install another, so this counts rather than iterates.
      for (std::size_t index = 0; index < services_.size(); ++index) services_[index].second->poll();
      settle();
      if (select_priority()) {
        run_ready();
      } else if (node_count() == 1 && !expects_events()) {
        return;
      } else {
        sleep();
      }
    }
  } catch (const Fault& fault) {
    const std::string where =
        node_count() > 1 ? " (on node " + std::to_string(static_cast<std::uint32_t>(id_)) + ")" : "";
    throw Outcome{kExitFailed, std::string("error: ") + fault.what() + where + "\n"};
  }
}

void Node::sleep() {
  using Clock = std::chrono::steady_clock;
  if (node_count() > 1) {
    constexpr int kLooksPerYield = 200;
    for (const auto until = Clock::now() + kSpinTime; Clock::now() < until; sched_yield()) {
      for (int look = 0; look < kLooksPerYield; ++look) {
        if (interrupted_.load(std::memory_order_relaxed)) return;
      }
    }
  }
  Alarms alarms;
  for (std::size_t index = 0; index < services_.size(); ++index)
    services_[index].second->before_sleep(alarms);
  if (woken != abi::kNoGoal || !other_ready_.empty()) return;

  std::vector<pollfd> descriptors{{doorbell_, POLLIN, 0}};
  for (const auto& [descriptor, events] : alarms.descriptors) descriptors.push_back({descriptor, events, 0});
  timespec timeout{};
  if (alarms.deadline) {
    const auto left = std::max<std::chrono::nanoseconds>(*alarms.deadline - Clock::now(), {});
    timeout = {left / std::chrono::seconds(1), (left % std::chrono::seconds(1)).count()};
  }
  asleep_ = true;
  if (!interrupted_)
    ppoll(descriptors.data(), descriptors.size(), alarms.deadline ? &timeout : nullptr, nullptr);
  asleep_ = false;
  eventfd_t rings = 0;
  if (descriptors[0].revents != 0) eventfd_read(doorbell_, &rings);
}

void Node::interrupt() {
  if (interrupted_.exchange(true)) return;
  begin_yielding();
  if (asleep_) eventfd_write(doorbell_, 1);
}

void Node::stop() {
  stopped_ = true;
  interrupt();
}

void Node::finish() {
  for (std::size_t index = 0; index < services_.size(); ++index) services_[index].second->finish();
  heap_.release_resources();
}

bool Node::expects_events() const {
  return std::ranges::any_of(services_, [](const auto& entry) { return entry.second->expects_events(); });
}

Service* Node::find_service(const void* key) const {
  for (const auto& [its_key, service] : services_) {
    if (its_key == key) return service.get();
  }
  return nullptr;
}

Service& Node::add_service(const void* key, std::unique_ptr<Service> service) {
  return *services_.emplace_back(key, std::move(service)).second;
}

}  // namespace kl1
