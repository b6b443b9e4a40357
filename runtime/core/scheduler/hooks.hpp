// What hangs on an unbound variable: a chain of goal records, newest first.
//
// A goal that waits for one variable is in its chain itself. A goal that waits for several is in none:
// each chain has a wait record for it, and all go stale when one wakes it. A generator's record, if there
// is one, stays at the head.
#pragma once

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

inline bool is_stale_wait(const Goal& record) {
  return record.predicate == &kWaitRecord && !Goal::of(record.priority)->is_suspended();
}

/// Takes from an unbound variable the first record that `is_meant` accepts.
template <class Test>
void unhook(Heap& heap, Term variable, Test is_meant) {
  for (Term* link = variable.cells(); link->is_goal() && *link != kNoGoal; link = &Goal::of(*link)->link) {
    if (is_meant(*Goal::of(*link))) return heap.write(link, Goal::of(*link)->link);
  }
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
  // Goals mostly go to the level that the last one did.
  if (last_queue_ == nullptr || last_queue_->first != level) [[unlikely]]
    find_queue(level);
  heap_.write(&goal.link, std::exchange(last_queue_->second, goal.term()));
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

inline void Node::invoke(Goal& goal) {
  callee = goal.predicate;
  // Reading past a short record is harmless, and cheaper than choosing by arity.
  const auto* arguments = reinterpret_cast<const Word*>(&goal + 1);
  if (callee->arity > abi::kRegisterArguments) [[unlikely]] {
    for (std::size_t index = abi::kRegisterArguments; index < callee->arity; ++index)
      spilled[index] = arguments[index];
  }
  callee->code(this, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4]);
}

}  // namespace kl1
