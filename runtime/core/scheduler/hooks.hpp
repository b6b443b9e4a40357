// What hangs on an unbound variable: a chain of goal records, newest first.
//
// A goal that waits for one variable is in its chain itself. A goal that waits for several is in none:
// each chain has a wait record for it, and all go stale when one wakes it. A generator's record, if there
// is one, stays at the head.
#pragma once

#include <cstring>

#include "checking/invariant.hpp"
#include "kl1/node.hpp"

namespace kl1 {

inline constexpr Term kNoGoal = Term::from_bits(abi::kNoGoal);

/// A wait record has its goal in place of a priority.
inline constexpr Predicate kWaitRecord{};
/// A generator's record has its handle there.
inline constexpr Predicate kGeneratorRecord{.may_idle = true};

/// Whether a term is an unbound variable that is young and has no hooks.
inline bool is_plain(Term term) { return term.is_variable() && *term.cells() == term; }

/// Whether an unbound variable has a generator.
inline bool is_generated(Term variable) {
  const Term hooks = *variable.cells();
  return hooks != variable && hooks != kNoGoal && Goal::of(hooks)->predicate == &kGeneratorRecord;
}

/// Whether unifying with a dereferenced term cannot fail.
inline bool can_take_any(Term term) { return term.is_variable() && !is_generated(term); }

inline bool is_stale_wait(const Goal& record) {
  return record.predicate == &kWaitRecord && !Goal::of(record.priority)->is_suspended();
}

/// Makes sure that a goal that may idle, and waits for one variable, is never woken. It stays in its chain
/// as a stale wait record, until the collector or the next hook drops it.
inline void abandon(Goal& goal) {
  KL1_ASSERT(goal.is_suspended() && goal.predicate->may_idle, "only an idle goal is abandoned");
  goal.predicate = &kWaitRecord;
  goal.priority = goal.term();
}

inline void Node::append_woken(Goal& goal) {
  goal.link = kNoGoal;
  if (woken == abi::kNoGoal) {
    woken = goal.term().bits();
  } else {
    heap_.write(&last_woken_->link, goal.term());
  }
  last_woken_ = &goal;
}

inline void Node::enqueue(Goal& goal) {
  const std::int64_t level = goal.priority.as_integer();
  heap_.write(&goal.link, std::exchange(other_ready_.stack_of(level), goal.term()));
  if (level > current_priority()) begin_yielding();
}

inline void Node::mark_suspended(Goal& goal) {
  KL1_ASSERT(!goal.is_suspended(), "a goal suspends once before it is woken");
  goal.priority = Term::from_bits(goal.priority.bits() | abi::kAtomBits);
  if (goal.predicate->may_idle) return;
  ++suspensions_;
  if (next_suspended_ == suspended_limit_) return log_suspended(goal);
  *next_suspended_++ = goal.term();
}

/// Calls a predicate on arguments that lie in a heap.
[[gnu::always_inline]] inline void invoke_predicate(abi::Registers& registers, const Predicate& predicate,
                                                    const Term* arguments) {
  registers.callee = &predicate;
  // Reading past a short record is harmless, and cheaper than choosing by arity.
  constexpr std::size_t kAtOnce = 5;
  static_assert((abi::kMaxArity - abi::kRegisterArguments) % kAtOnce == 0);
  for (std::size_t index = abi::kRegisterArguments; index < predicate.arity; index += kAtOnce) {
    std::memcpy(&registers.spilled[index], &arguments[index], kAtOnce * abi::kWordBytes);
    asm("" : "+r"(index));  // Keeps the loop from becoming a call, which would cost every path a frame.
  }
  predicate.code(&registers, arguments[0].bits(), arguments[1].bits(), arguments[2].bits(),
                 arguments[3].bits(), arguments[4].bits());
}

[[gnu::always_inline]] inline void Node::invoke(Goal& goal) {
  invoke_predicate(*this, *goal.predicate, reinterpret_cast<const Term*>(&goal + 1));
}

}  // namespace kl1
