// A node's queues of goals, and its services.
#include "kl1/node.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "core/heap/policy.hpp"
#include "core/objects/sequence_classes.hpp"
#include "core/scheduler/commons.hpp"
#include "core/scheduler/hooks.hpp"
#include "core/scheduler/recorder.hpp"

namespace kl1 {

Node::Node(NodeId id, const Program& program, const RunOptions& options, std::size_t processes,
           std::shared_ptr<Commons> commons)
    : abi::Registers{},
      heap_(*this, options.heap, options.nodes),
      id_(id),
      node_count_(options.nodes * processes),
      program_(program),
      options_(options),
      commons_(commons ? std::move(commons) : std::make_shared<Commons>()) {
  if (options.counts_suspensions || options.profiles || !options.timeline.empty())
    recorder_ = std::make_unique<Recorder>(*this);
  woken = abi::kNoGoal;
  priority = Term::integer(kMainPriority).bits();
  vector_class = newest_vector_class().header().bits();
  string_class = plain_string_class().header().bits();
}

Node::~Node() {
  heap_.release_resources();
  while (!services_.empty()) services_.pop_back();
  if (doorbell_ >= 0) close(doorbell_);
}

void Node::schedule(Goal& goal) {
  KL1_ASSERT(!goal.is_suspended(), "a suspended goal becomes ready only by being woken");
  if (goal.predicate->instead_of_queueing != nullptr) [[unlikely]] {
    goal.predicate->instead_of_queueing(*this, goal);
  } else if (goal.priority.bits() == priority || goal.predicate->ignores_priority) {
    append_woken(goal);
  } else {
    enqueue(goal);
  }
}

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
  if (is_out_of_stack()) return put_off(goal);
  invoke(goal);
}

void Node::run_woken() {
  Term rest = Term::from_bits(std::exchange(woken, abi::kNoGoal));
  while (rest != kNoGoal) {
    Goal& goal = *Goal::of(rest);
    rest = goal.link;
    // The last is a tail call, so that processes waking each other in turn need no stack.
    if (is_out_of_stack()) [[unlikely]] {
      put_off(goal);
    } else if (rest == kNoGoal) {
      return invoke(goal);
    } else {
      invoke(goal);
    }
  }
}

/// Moves the goals that were put off, and then those woken, to the front of the queue.
void Node::settle() {
  if (woken != abi::kNoGoal) {
    KL1_ASSERT(last_woken_->link == kNoGoal, "the woken list ends at its last goal");
    heap_.write(&last_woken_->link, ready_);
    ready_ = Term::from_bits(std::exchange(woken, abi::kNoGoal));
  }
  if (first_put_off_ == nullptr) return;
  heap_.write(&last_put_off_->link, ready_);
  ready_ = std::exchange(first_put_off_, nullptr)->term();
}

/// Makes the highest priority with a ready goal the current one. False if there is none.
bool Node::select_priority() {
  if (other_ready_.empty()) return ready_ != kNoGoal;
  if (ready_ != kNoGoal && other_ready_.highest_priority() < current_priority()) return true;
  const auto [level, stack] = other_ready_.take_highest();
  KL1_ASSERT(stack != kNoGoal, "only a priority with goals has a queue");
  if (ready_ != kNoGoal) other_ready_.stack_of(current_priority()) = ready_;
  priority = Term::integer(level).bits();
  ready_ = stack;
  return true;
}

void Node::run_ready() {
  while (!must_yield() && (ready_ != kNoGoal || (!has_deferred_work_ && select_priority()))) {
    Goal& goal = *Goal::of(ready_);
    KL1_ASSERT(!goal.is_suspended(), "a queued goal is not suspended");
    ready_ = goal.link;
    // A queued goal has usually left the cache. The next is fetched while this one runs.
    constexpr std::size_t kLineWords = 8;
    __builtin_prefetch(ready_.cells());
    __builtin_prefetch(ready_.cells() + kLineWords);
    invoke(goal);
    if (first_put_off_ != nullptr) settle();
  }
}

/// Makes the vector hold just the goals that have suspended.
void Node::trim_suspended() {
  young_suspended_.resize(next_suspended_ != nullptr
                              ? static_cast<std::size_t>(next_suspended_ - young_suspended_.data())
                              : young_suspended_.size());
  next_suspended_ = suspended_limit_ = nullptr;
}

/// Forgets the goals that have been woken, while they are still in the cache, and makes room for more. While
/// suspensions are counted there is never room, so that each comes here.
void Node::log_suspended(Goal& goal) {
  constexpr std::ptrdiff_t kRoom = 512;
  trim_suspended();
  young_suspended_.push_back(goal.term());
  if (options_.counts_suspensions || options_.profiles) {
    ++recorder_->usage(*(goal.predicate->unwrap != nullptr ? goal.predicate->unwrap(goal) : goal).predicate)
          .suspensions;
    return;
  }
  // Only the newest are looked at again, since those that have lasted will mostly go on lasting.
  const auto newest = young_suspended_.end() - std::min(std::ssize(young_suspended_), kRoom + 1);
  young_suspended_.erase(std::remove_if(newest, young_suspended_.end(),
                                        [](Term logged) { return !Goal::of(logged)->is_suspended(); }),
                         young_suspended_.end());
  const std::size_t used = young_suspended_.size();
  young_suspended_.resize(used + kRoom);
  next_suspended_ = young_suspended_.data() + used;
  suspended_limit_ = young_suspended_.data() + young_suspended_.size();
}

void Node::collect_garbage() {
  KL1_ASSERT(woken == abi::kNoGoal && first_put_off_ == nullptr,
             "a collection finds every ready goal queued");
  const Word start = recorder_ ? recorder_->now() : 0;
  trim_suspended();
  heap_.collect([this](Tracer& tracer) {
    tracer.trace(ready_);
    other_ready_.for_each([&tracer](std::int64_t /*level*/, Term& stack) { tracer.trace(stack); });
    for (auto& [level, stack] : held_) tracer.trace(stack);
    for (const auto& [key, service] : services_) service->trace(tracer);
    if (tracer.is_full()) {
      // A full collection may make old goals young.
      old_suspended_.insert(old_suspended_.end(), young_suspended_.begin(), young_suspended_.end());
      young_suspended_.swap(old_suspended_);
      old_suspended_.clear();
    }
    auto kept = young_suspended_.begin();
    for (auto next = kept; next != young_suspended_.end(); ++next) {
      constexpr std::ptrdiff_t kLookAhead = 12;
      if (young_suspended_.end() - next > kLookAhead)
        __builtin_prefetch(&Goal::of(next[kLookAhead])->priority);
      Term goal = *next;
      if (!Goal::of(goal)->is_suspended()) continue;
      tracer.trace(goal);
      *kept++ = goal;
    }
    if (tracer.is_full())
      heap_.policy().note_woken_old(static_cast<std::size_t>(young_suspended_.end() - kept));
    young_suspended_.erase(kept, young_suspended_.end());
  });
  auto kept = young_suspended_.begin();
  for (const Term goal : young_suspended_)
    (heap_.is_young(goal) ? *kept++ : old_suspended_.emplace_back()) = goal;
  young_suspended_.erase(kept, young_suspended_.end());
  if (recorder_) recorder_->add_span(Event::kCollection, start);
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
