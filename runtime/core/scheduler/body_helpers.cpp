// The helpers that compiled code calls to bind, wake and suspend.
#include <array>
#include <utility>

#include "core/scheduler/pragmas.hpp"
#include "core/scheduler/wakeups.hpp"
#include "kl1/generated.hpp"
#include "kl1/node.hpp"

namespace kl1 {

namespace {

/// Binds a variable that no goal waits for. The terms are dereferenced.
[[gnu::always_inline]] inline bool try_bind(Term left, Term right) {
  if (!is_plain(left) || (is_plain(right) && right.bits() > left.bits())) std::swap(left, right);
  if (!is_plain(left)) return left == right;
  // Of two variables the newer refers to the older, so that passing one along does not make a chain.
  *left.cells() = right;
  return true;
}

[[gnu::noinline]] void unify_or_fail(Node& node, Term left, Term right, Word site) {
  if (!node.unify(left, right))
    node.fail(*reinterpret_cast<const Predicate*>(site), std::array{left, right}, "the terms differ");
}

[[gnu::noinline]] void prioritise_later(Node& node, Term amount, Term goal, Word site) {
  node.schedule(node.make_goal(*reinterpret_cast<const Predicate*>(site), {amount, goal}));
}

[[gnu::noinline]] Word demand_any(abi::Registers* registers, Word awaited) {
  Word any_bound = 0;
  const auto demand = [&](Term variable) {
    Generator* generator = variable == variable.deref() ? Node::generator_of(variable) : nullptr;
    if (generator != nullptr) generator->demand(Node::of(registers), variable);
    if (!variable.deref().is_variable()) any_bound = 1;
  };
  Term rest = Term::from_bits(awaited);
  for (; rest.is_list(); rest = rest.tail()) demand(rest.head());
  if (rest.is_variable()) demand(rest);
  if (registers->woken == abi::kNoGoal) return any_bound;
  // A goal that does nothing but poll would otherwise keep ahead of what a generator has started for it.
  Node::of(registers).run_woken();
  return 1;
}

template <bool IsRelative>
[[gnu::noinline]] void prioritise(Node& node, Term amount, Term goal, Word site) {
  amount = amount.deref();
  if (!amount.is_integer()) return prioritise_later(node, amount, goal, site);
  Goal::of(goal)->priority = priority_for(node, IsRelative, amount.as_integer());
  Wakeups::prioritise(node, *Goal::of(goal));
}

}  // namespace

/// Binds a hooked variable if that wakes one goal, which may run at once, and gives the goal.
[[gnu::always_inline]] inline Goal* Wakeups::take_only_waiter(Node& node, Term variable, Term value) {
  const Term hooks = *variable.cells();
  if (hooks == kNoGoal || Goal::of(hooks)->link != kNoGoal) return nullptr;
  Goal* goal = Goal::of(hooks);
  if (goal->predicate == &kWaitRecord) goal = Goal::of(goal->priority);
  if (!goal->is_suspended() || goal->predicate->instead_of_queueing != nullptr) return nullptr;
  const Word priority = goal->priority.bits() & ~abi::kAtomBits;
  if (priority != node.priority && !goal->predicate->ignores_priority) return nullptr;
  node.heap_.write(variable.cells(), value);
  goal->priority = Term::from_bits(priority);
  return goal;
}

[[gnu::noinline]] void Wakeups::unify_watched_and_run(Node& node, Term left, Term right, Word site) {
  const Term variable = left.deref();
  const Term value = right.deref();
  if (variable.is_variable() && !value.is_variable() && node.woken == abi::kNoGoal &&
      !node.is_out_of_stack()) {
    if (Goal* const goal = take_only_waiter(node, variable, value)) return node.invoke(*goal);
  }
  unify_or_fail(node, left, right, site);
  if (node.woken != abi::kNoGoal) node.run_woken();
}

/// Its calls are all jumps, so it needs no frame.
[[gnu::noinline]] void Wakeups::unify_slowly_and_run(Node& node, Term left, Term right, Word site) {
  if (!try_bind(left.deref(), right.deref())) return unify_watched_and_run(node, left, right, site);
  if (node.woken != abi::kNoGoal) node.run_woken();
}

[[gnu::noinline]] void Wakeups::suspend_slowly(Node& node, Goal& goal, Term awaited) {
  goal.priority = Term::from_bits(node.priority);
  // Emptying a deep stack costs a goal record for each call that is yet to be made, and it may soon be
  // shallow.
  constexpr Word kDeepStack = Word{16} << 10;
  if (awaited == kNoGoal && !node.must_yield() && node.stack_top_ - abi::stack_pointer() > kDeepStack &&
      node.heap_.wants_collection() && node.heap_.postpone_collection())
    return node.invoke(goal);
  // Goals put off before this one may yet bind what it needs, or print before it fails.
  if (awaited == kNoGoal || node.must_yield()) return node.put_off(goal);
  if (awaited.is_atomic()) node.reject(goal, awaited.bits() == abi::kDividedByZero);
  if (awaited.is_variable()) {
    node.suspend(goal, awaited);
  } else {
    node.suspend_on_any(goal, awaited);
  }
  if (node.heap_.wants_collection()) node.begin_yielding();
  if (node.woken != abi::kNoGoal) node.run_woken();
}

}  // namespace kl1

using kl1::Goal;
using kl1::Node;
using kl1::Predicate;
using kl1::Term;
using kl1::Word;
using kl1::abi::Registers;

void kl1_unify(Registers* registers, Word left, Word right, Word site) {
  const Term variable = Term::from_bits(left).deref();
  const Term value = Term::from_bits(right).deref();
  if (kl1::try_bind(variable, value)) return;
  if (!value.is_variable() && kl1::Wakeups::try_to_wake_one(Node::of(registers), variable, value)) return;
  kl1::unify_or_fail(Node::of(registers), Term::from_bits(left), Term::from_bits(right), site);
}

void kl1_unify_and_run(Registers* registers, Word left, Word right, Word site) {
  kl1::Wakeups::unify_and_run(Node::of(registers), Term::from_bits(left), Term::from_bits(right), site);
}

void kl1_run_woken(Registers* registers) { Node::of(registers).run_woken(); }

Word kl1_also_await(Registers* registers, Word awaited, Word variable) {
  if (awaited == 0 || awaited == variable) return variable;
  kl1::Heap& heap = Node::of(registers).heap();
  Term variables = Term::from_bits(awaited);
  if (variables.is_variable()) variables = heap.cons(variables, Term::nil());
  return heap.cons(Term::from_bits(variable), variables).bits();
}

Word kl1_demand(Registers* registers, Word awaited) {
  const auto is_inert = [](Term variable) {
    return variable.deref() == variable && !kl1::is_generated(variable);
  };
  Term unseen = Term::from_bits(awaited);
  while (unseen.is_list() && is_inert(unseen.head())) unseen = unseen.tail();
  if ((unseen.is_nil() || (unseen.is_variable() && is_inert(unseen))) &&
      registers->woken == kl1::abi::kNoGoal)
    return 0;
  return kl1::demand_any(registers, awaited);
}

void kl1_suspend(Registers* registers, Word goal, Word awaited) {
  kl1::Wakeups::suspend(Node::of(registers), *reinterpret_cast<Goal*>(goal), Term::from_bits(awaited));
}

void kl1_prioritise(Registers* registers, Word priority, Word goal, Word site) {
  if (kl1::Wakeups::try_to_queue(Node::of(registers), Term::from_bits(priority), Term::from_bits(goal)))
    return;
  kl1::prioritise<false>(Node::of(registers), Term::from_bits(priority), Term::from_bits(goal), site);
}

void kl1_deprioritise(Registers* registers, Word amount, Word goal, Word site) {
  if (kl1::Wakeups::try_to_queue(Node::of(registers), Term::from_bits(registers->priority - amount),
                                 Term::from_bits(goal)))
    return;
  kl1::prioritise<true>(Node::of(registers), Term::from_bits(amount), Term::from_bits(goal), site);
}
