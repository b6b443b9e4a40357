// The helpers that compiled code calls to bind, wake and suspend.
#include <array>
#include <utility>

#include "core/scheduler/pragmas.hpp"
#include "core/scheduler/wakeups.hpp"
#include "kl1/generated.hpp"
#include "kl1/node.hpp"

namespace kl1 {

namespace {

/// Binds a variable that no goal waits for.
[[gnu::always_inline]] inline bool try_bind(Term left, Term right) {
  left = left.deref();
  right = right.deref();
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

}  // namespace

[[gnu::noinline]] void Wakeups::unify_slowly_and_run(Node& node, Term left, Term right, Word site) {
  if (!try_bind(left, right)) unify_or_fail(node, left, right, site);
  if (node.woken != abi::kNoGoal) node.run_woken();
}

[[gnu::noinline]] void Wakeups::suspend_slowly(Node& node, Goal& goal, Term awaited) {
  goal.priority = Term::from_bits(node.priority);
  // Goals put off before this one may yet bind what it needs, or print before it fails.
  if (awaited == kNoGoal || node.must_yield()) return node.put_off(goal);
  if (awaited.is_atomic()) node.reject(goal, awaited.bits() == abi::kDividedByZero);
  if (awaited.is_variable()) {
    node.suspend(goal, awaited);
  } else {
    node.suspend_on_any(goal, awaited);
  }
  if (node.heap_.wants_collection()) node.begin_yielding();
  node.run_woken();
}

}  // namespace kl1

using kl1::Goal;
using kl1::Node;
using kl1::Predicate;
using kl1::Term;
using kl1::Word;
using kl1::abi::Registers;

void kl1_unify(Registers* registers, Word left, Word right, Word site) {
  if (kl1::try_bind(Term::from_bits(left), Term::from_bits(right))) return;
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
  Word any_bound = 0;
  const auto demand = [&](Term variable) {
    kl1::Generator* generator = variable == variable.deref() ? Node::generator_of(variable) : nullptr;
    if (generator != nullptr) generator->demand(Node::of(registers), variable);
    if (!variable.deref().is_variable()) any_bound = 1;
  };
  Term rest = Term::from_bits(awaited);
  for (; rest.is_list(); rest = rest.tail()) demand(rest.head());
  if (rest.is_variable()) demand(rest);
  if (registers->woken == kl1::abi::kNoGoal) return any_bound;
  // A goal that does nothing but poll would otherwise keep ahead of what a generator has started for it.
  Node::of(registers).run_woken();
  return 1;
}

void kl1_suspend(Registers* registers, Word goal, Word awaited) {
  kl1::Wakeups::suspend(Node::of(registers), *reinterpret_cast<Goal*>(goal), Term::from_bits(awaited));
}

void kl1_prioritise(Registers* registers, Word priority, Word goal, Word site) {
  Node& node = Node::of(registers);
  const auto& pragma = *reinterpret_cast<const Predicate*>(site);
  const Term amount = Term::from_bits(priority).deref();
  if (!amount.is_integer()) return node.schedule(node.make_goal(pragma, {amount, Term::from_bits(goal)}));
  Goal& record = *Goal::of(Term::from_bits(goal));
  record.priority = kl1::priority_for(node, pragma, amount.as_integer());
  kl1::Wakeups::prioritise(node, record);
}
