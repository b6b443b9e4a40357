// Unification, and suspending and waking goals on variables.
#include "core/scheduler/hooks.hpp"
#include "core/term/walk.hpp"
#include "kl1/node.hpp"

namespace kl1 {
namespace {

Term hooks_of(Term variable) { return is_plain(variable) ? kNoGoal : *variable.cells(); }

bool has_fewer_hooks(Term left, Term right) {
  Term ours = hooks_of(left);
  Term theirs = hooks_of(right);
  while (ours != kNoGoal && theirs != kNoGoal) {
    ours = Goal::of(ours)->link;
    theirs = Goal::of(theirs)->link;
  }
  return ours == kNoGoal;
}

/// Puts a chain in the order in which its goals suspended.
Term reversed(Heap& heap, Term hooks) {
  Term done = kNoGoal;
  while (hooks != kNoGoal) {
    Goal& record = *Goal::of(hooks);
    hooks = record.link;
    heap.write(&record.link, done);
    done = record.term();
  }
  return done;
}

Goal& make_record(Heap& heap, const Predicate& kind, Term subject) {
  return *new (heap.allocate(abi::kGoalHeaderWords)) Goal{&kind, kNoGoal, subject};
}

}  // namespace

bool Node::unify(Term left, Term right) {
  left = left.deref();
  right = right.deref();
  if (left == right) return true;
  if (left.is_variable()) return unify_variable(left, right);
  return right.is_variable() ? unify_variable(right, left) : unify_values(left, right);
}

[[gnu::noinline]] bool Node::unify_values(Term left, Term right) {
  PairWalk walk(heap_);
  do {
    if (left == right) continue;
    if (right.is_variable()) std::swap(left, right);
    if (!(left.is_variable() ? unify_variable(left, right) : walk.enter_if_alike(left, right))) return false;
  } while (walk.next(left, right));
  return true;
}

inline bool Node::unify_variable(Term variable, Term other) {
  if (!is_plain(variable)) return unify_watched(variable, other);
  *variable.cells() = other;
  return true;
}

[[gnu::noinline]] bool Node::unify_watched(Term variable, Term other) {
  if (other.is_variable()) {
    if (is_plain(other)) {
      *other.cells() = variable;
      return true;
    }
    if (generator_of(variable) == nullptr &&
        (generator_of(other) != nullptr || !has_fewer_hooks(variable, other))) {
      std::swap(variable, other);
    }
  }
  if (Generator* generator = generator_of(variable)) return generator->unify(*this, variable, other);
  bind(variable, other);
  return true;
}

void Node::bind(Term variable, Term value) {
  KL1_ASSERT(variable.is_variable() && variable.deref() == variable, "a variable is bound only once");
  value = value.deref();
  if (value == variable) return;
  Term hooks = hooks_of(variable);
  if (generator_of(variable) != nullptr) hooks = Goal::of(hooks)->link;
  heap_.write(variable.cells(), value);
  if (value.is_variable()) {
    mark_shared(value);
    move_hooks(hooks, value);
  } else {
    wake(hooks);
  }
}

void Node::wake(Term hooks) {
  for (hooks = reversed(heap_, hooks); hooks != kNoGoal;) {
    Goal* goal = Goal::of(hooks);
    hooks = goal->link;
    if (is_stale_wait(*goal)) continue;
    if (goal->predicate == &kWaitRecord) goal = Goal::of(goal->priority);
    KL1_ASSERT(goal->is_suspended(), "a goal on a variable is suspended");
    goal->priority = Term::from_bits(goal->priority.bits() & ~abi::kAtomBits);
    schedule(*goal);
  }
}

void Node::move_hooks(Term hooks, Term variable) {
  if (hooks == kNoGoal) return;
  for (hooks = reversed(heap_, hooks); hooks != kNoGoal;) {
    Goal& record = *Goal::of(hooks);
    hooks = record.link;
    hook(record, variable);
  }
  if (Generator* generator = generator_of(variable)) generator->demand(*this, variable);
}

void Node::hook(Goal& record, Term variable) {
  Term* const head =
      generator_of(variable) != nullptr ? &Goal::of(*variable.cells())->link : variable.cells();
  heap_.write(&record.link, *head == variable ? kNoGoal : *head);
  heap_.write(head, record.term());
}

void Node::suspend(Goal& goal, Term variable) {
  // A generator may have bound the variable since the caller looked.
  variable = variable.deref();
  if (!variable.is_variable()) return schedule(goal);
  mark_suspended(goal);
  if (is_plain(variable)) {
    goal.link = kNoGoal;
    *variable.cells() = goal.term();
    return;
  }
  hook(goal, variable);
  if (Generator* generator = generator_of(variable)) generator->demand(*this, variable);
}

void Node::suspend_on_any(Goal& goal, Term variables) {
  mark_suspended(goal);
  goal.link = kNoGoal;
  for (Term rest = variables; rest.is_list(); rest = rest.tail()) {
    hook(make_record(heap_, kWaitRecord, goal.term()), rest.head());
  }
  for (Term rest = variables; rest.is_list(); rest = rest.tail()) {
    const Term variable = rest.head().deref();
    if (!variable.is_variable()) continue;
    if (Generator* generator = generator_of(variable)) generator->demand(*this, variable);
  }
}

Term Node::generated_variable(Generator& generator) {
  const Term variable = heap_.variable();
  *variable.cells() = make_record(heap_, kGeneratorRecord, generator.handle()).term();
  return variable;
}

Generator* Node::generator_of(Term variable) {
  const Term hooks = hooks_of(variable);
  if (hooks == kNoGoal || Goal::of(hooks)->predicate != &kGeneratorRecord) return nullptr;
  return &static_cast<Generator&>(Resource::of(Goal::of(hooks)->priority));
}

bool Node::is_awaited(Term variable) {
  for (Term hooks = hooks_of(variable); hooks != kNoGoal; hooks = Goal::of(hooks)->link) {
    if (Goal::of(hooks)->predicate != &kGeneratorRecord && !is_stale_wait(*Goal::of(hooks))) return true;
  }
  return false;
}

bool Generator::unify(Node& node, Term variable, Term other) {
  if (other.is_variable() && Node::generator_of(other) == nullptr) {
    node.bind(other, variable);
    return true;
  }
  demand(node, variable);
  if (other.is_variable()) Node::generator_of(other)->demand(node, other);
  // The rest is a goal, so that unifying with a long list does not nest native calls.
  static const Predicate unification =
      Predicate::built_in("builtin", *Library::standard().find("builtin", "=", 2));
  node.schedule(node.make_goal(unification, {variable, other}));
  return true;
}

}  // namespace kl1
