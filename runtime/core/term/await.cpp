// Goals that follow a term as it grows, and bind a variable once it is whole.
#include "core/term/growing.hpp"
#include "core/term/walk.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/operation.hpp"

namespace kl1 {
namespace {

/// Suspends a follower, whose first argument is what it has yet to look at, and waits for its second.
Progress start_following(Node& node, const Predicate& predicate, Term rest, Term variable) {
  const Term whole = node.heap().variable();
  node.suspend(node.make_goal(predicate, {rest, whole}), variable);
  return Progress::wait(whole);
}

/// Puts the variables in a term before `pending`. A cyclic or shared term shows each one many times.
Term with_variables_of(Heap& heap, Term term, Term pending) {
  constexpr std::size_t kFewVariables = 8;
  std::size_t count = 0;
  tsl::robin_set<Word, decltype([](Word bits) { return mix_hash(0, bits); })> listed;
  for_each_variable(heap, term, [&](Term variable) {
    const bool is_last_again = count > 0 && pending.head() == variable;
    if (!is_last_again && (++count <= kFewVariables || listed.insert(variable.bits()).second))
      pending = heap.cons(variable, pending);
    return true;
  });
  return pending;
}

Progress follow_terms(Call& call) {
  Heap& heap = call.heap();
  // Those that have been bound are walked together, since they may share their parts.
  Term bound = Term::nil();
  Term pending = call[0];
  for (; pending.is_list() && !pending.head().deref().is_variable(); pending = pending.tail())
    bound = heap.cons(pending.head(), bound);
  pending = with_variables_of(heap, bound, pending);
  if (!pending.is_list()) return call.answer(1, Term::nil());
  call.node().suspend(call.node().make_goal(*call.node().callee, {pending, call[1]}), pending.head());
  return Progress::done();
}

/// Advances `list` to its first unbound part, which it gives, or as far as it is a list.
template <bool NeedsElements>
Progress skip_bound_part(Term& list) {
  RepeatGuard guard;
  for (list = list.deref(); list.is_list() && !guard.repeats(list); list = list.tail().deref()) {
    if (const Term element = list.head().deref(); NeedsElements && element.is_variable())
      return Progress::wait(element);
  }
  return list.is_variable() ? Progress::wait(list) : Progress::done();
}

template <bool NeedsElements>
Progress follow_list(Call& call) {
  Term rest = call[0];
  const Progress progress = skip_bound_part<NeedsElements>(rest);
  if (progress.is_done()) return call.answer(1, Term::nil());
  call.node().suspend(call.node().make_goal(*call.node().callee, {rest, call[1]}), progress.awaited());
  return Progress::done();
}

constexpr Operation kFollowTerms{"follow_terms", "??", follow_terms};

template <bool NeedsElements>
Progress await_spine(Node& node, Term list) {
  Term rest = list;
  const Progress progress = skip_bound_part<NeedsElements>(rest);
  if (!progress.is_done()) {
    static constexpr Operation kFollowList{"follow_list", "??", follow_list<NeedsElements>};
    static const Predicate predicate = follower(kFollowList);
    return start_following(node, predicate, rest, progress.awaited());
  }
  if (!rest.is_nil()) throw Fault(describe(node.heap(), list) + " is not a list that ends with []");
  return progress;
}

}  // namespace

Predicate follower(const Operation& operation) {
  Predicate predicate = Predicate::built_in("builtin", operation);
  predicate.ignores_priority = true;
  predicate.may_idle = true;  // The goal that waits for it is the one to report.
  return predicate;
}

Progress await_ground(Node& node, Term term) {
  const Progress progress = check_ground(node.heap(), term);
  if (progress.is_done()) return progress;
  static const Predicate predicate = follower(kFollowTerms);
  return start_following(node, predicate, node.heap().cons(term, Term::nil()), progress.awaited());
}

Progress await_list(Node& node, Term list) { return await_spine<true>(node, list); }

Progress await_list_cells(Node& node, Term list) { return await_spine<false>(node, list); }

}  // namespace kl1
