// Short paths for waking and suspending, which go round the general ones in variables.cpp.
#pragma once

#include <concepts>
#include <utility>

#include "core/heap/words.hpp"
#include "core/scheduler/hooks.hpp"

namespace kl1 {

/// The usual cases of waking and suspending: one goal on one variable, at the current priority.
class Wakeups {
 public:
  static void unify_and_run(Node& node, Term left, Term right, Word site) {
    if (left.is_variable() && !right.is_variable() && node.woken == abi::kNoGoal) {
      Term* const cell = left.cells();
      if (const Term hooks = *cell; hooks.is_goal() && hooks != kNoGoal) {
        Goal& goal = *Goal::of(hooks);
        if (goal.priority.bits() == (node.priority | abi::kAtomBits) && goal.link == kNoGoal &&
            node.heap_.is_young(left) && !node.is_out_of_stack()) {
          *cell = right;
          goal.priority = Term::from_bits(node.priority);
          return node.invoke(goal);
        }
      }
    }
    unify_slowly_and_run(node, left, right, site);
  }

  /// Binds a variable for which just one goal waits, and adds that to the woken list. False if it is not one.
  static bool try_to_wake_one(Node& node, Term variable, Term value) {
    if (!variable.is_variable()) return false;
    const Term hooks = *variable.cells();
    if (!hooks.is_goal() || hooks == kNoGoal) return false;
    Goal& goal = *Goal::of(hooks);
    if (goal.priority.bits() != (node.priority | abi::kAtomBits) || goal.link != kNoGoal ||
        goal.predicate->instead_of_queueing != nullptr)
      return false;
    node.heap_.write(variable.cells(), value);
    goal.priority = Term::from_bits(node.priority);
    node.append_woken(goal);
    return true;
  }

  static void suspend(Node& node, Goal& goal, Term awaited) {
    goal.link = kNoGoal;
    if (awaited.is_variable() && *awaited.cells() == awaited &&
        node.next_suspended_ != node.suspended_limit_ &&
        reinterpret_cast<Word>(node.heap_top) <= node.heap_limit) {
      goal.priority = Term::from_bits(node.priority | abi::kAtomBits);
      *awaited.cells() = goal.term();
      *node.next_suspended_++ = goal.term();
      ++node.suspensions_;
      return;
    }
    suspend_slowly(node, goal, awaited);
  }

  /// Makes a goal and suspends it on a variable, as Node::suspend does.
  [[gnu::always_inline]] static void suspend_new(Node& node, const Predicate& predicate,
                                                 std::span<const Term> arguments, Term variable) {
    Term* const words = node.heap_.allocate(abi::kGoalHeaderWords + arguments.size());
    copy_words(words + abi::kGoalHeaderWords, arguments.data(), arguments.size());
    suspend_record(node, words, predicate, variable);
  }

  template <std::same_as<Term>... Terms>
  [[gnu::always_inline]] static void suspend_new(Node& node, const Predicate& predicate, Term variable,
                                                 Terms... arguments) {
    Term* const words = node.heap_.allocate(abi::kGoalHeaderWords + sizeof...(arguments));
    Term* next = words + abi::kGoalHeaderWords;
    ((*next++ = arguments), ...);
    suspend_record(node, words, predicate, variable);
  }

  /// Queues a new goal, if its priority is the next that has goals below the current one.
  static bool try_to_queue(Node& node, Term priority, Term goal) {
    detail::PriorityQueues& queues = node.other_ready_;
    if (queues.empty() || Term::integer(queues.highest_priority()) != priority ||
        priority.bits() >= node.priority)
      return false;
    Term& stack = queues.stack_of(queues.highest_priority());
    Goal::of(goal)->priority = priority;
    Goal::of(goal)->link = std::exchange(stack, goal);
    return true;
  }

  static void prioritise(Node& node, Goal& goal) {
    if (goal.priority.bits() != node.priority) return node.enqueue(goal);
    // A body queues its goals last first.
    if (node.woken == abi::kNoGoal) node.last_woken_ = &goal;
    node.heap_.write(&goal.link, Term::from_bits(std::exchange(node.woken, goal.term().bits())));
  }

 private:
  [[gnu::always_inline]] static void suspend_record(Node& node, Term* words, const Predicate& predicate,
                                                    Term variable) {
    Goal& goal = *new (words) Goal{&predicate, kNoGoal, Term::from_bits(node.priority)};
    if (!is_plain(variable)) return node.suspend(goal, variable);
    *variable.cells() = goal.term();
    node.mark_suspended(goal);
  }
  static void unify_slowly_and_run(Node& node, Term left, Term right, Word site);
  static void unify_watched_and_run(Node& node, Term left, Term right, Word site);
  static Goal* take_only_waiter(Node& node, Term variable, Term value);
  static void suspend_slowly(Node& node, Goal& goal, Term awaited);
};

}  // namespace kl1
