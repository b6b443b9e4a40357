// Unification, and suspending and waking goals on variables.
#include "core/objects/sequence_classes.hpp"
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
  // Most structures are small. Past so many, a term may be deep or cyclic.
  constexpr int kMostQuickSteps = 256;
  int steps = kMostQuickSteps;
  return unify_structures(left, right, steps) || (steps < 0 && unify_by_walking(left, right));
}

/// Unifies two different bound terms by recursion, in the order of unify_by_walking(). Also false once the
/// steps have run out: a walk for each part that is left would not see what the others have done.
bool Node::unify_structures(Term left, Term right, int& steps) {
  for (;;) {
    if (left.tag() != right.tag() || left.is_atomic()) return false;
    if (!(left.is_list() || left.has_functor())) return unify_by_walking(left, right);
    if (--steps < 0) return false;
    if (left.has_functor() && left.functor() != right.functor()) return false;
    const Term* const ours = left.cells();
    const Term* const theirs = right.cells();
    const std::size_t last = left.is_list() ? 1 : left.functor().arity();
    for (std::size_t index = left.is_list() ? 0 : 1;; ++index) {
      if (index > last) return true;
      left = ours[index].deref();
      right = theirs[index].deref();
      if (left == right) continue;
      if (right.is_variable()) std::swap(left, right);
      if (!left.is_variable() && index == last) break;
      if (!(left.is_variable() ? unify_variable(left, right) : unify_structures(left, right, steps)))
        return false;
    }
  }
}

[[gnu::noinline]] bool Node::unify_by_walking(Term left, Term right) {
  if (plain_string_class().is_class_of(left) && plain_string_class().is_class_of(right))
    return plain_bytes(left) == plain_bytes(right);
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
  if (!other.is_variable() && !is_generated(variable)) {
    const Term hooks = *variable.cells();
    heap_.write(variable.cells(), other);
    wake(hooks);
    return true;
  }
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
  // The newest goals that simply join the woken list are put in order in one pass. They follow the others.
  Term newest = kNoGoal;
  Goal* last = nullptr;
  while (hooks != kNoGoal) {
    Goal& goal = *Goal::of(hooks);
    if (goal.priority.bits() != (priority | abi::kAtomBits) || goal.predicate->instead_of_queueing != nullptr)
      break;
    goal.priority = Term::from_bits(priority);
    hooks = goal.link;
    heap_.write(&goal.link, std::exchange(newest, goal.term()));
    if (last == nullptr) last = &goal;
  }
  if (hooks != kNoGoal && Goal::of(hooks)->link != kNoGoal) hooks = reversed(heap_, hooks);
  while (hooks != kNoGoal) {
    Goal* goal = Goal::of(hooks);
    hooks = goal->link;
    if (is_stale_wait(*goal)) continue;
    if (goal->predicate == &kWaitRecord) goal = Goal::of(goal->priority);
    KL1_ASSERT(goal->is_suspended(), "a goal on a variable is suspended");
    goal->priority = Term::from_bits(goal->priority.bits() & ~abi::kAtomBits);
    schedule(*goal);
  }
  if (last == nullptr) return;
  if (woken == abi::kNoGoal) {
    woken = newest.bits();
  } else {
    heap_.write(&last_woken_->link, newest);
  }
  last_woken_ = last;
}

[[gnu::always_inline]] inline void Node::hook(Goal& record, Term variable) {
  if (is_plain(variable)) {
    record.link = kNoGoal;
    *variable.cells() = record.term();
    return;
  }
  Term* const head = is_generated(variable) ? &Goal::of(*variable.cells())->link : variable.cells();
  // A process that waits for several variables again and again would otherwise pile up stale records.
  Term others = *head;
  while (others != kNoGoal && is_stale_wait(*Goal::of(others))) others = Goal::of(others)->link;
  heap_.write(&record.link, others);
  heap_.overwrite(head, record.term());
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

void Node::suspend(Goal& goal, Term variable) {
  // A generator may have bound the variable since the caller looked.
  variable = variable.deref();
  if (!variable.is_variable()) return schedule(goal);
  mark_suspended(goal);
  hook(goal, variable);
  if (Generator* generator = generator_of(variable)) generator->demand(*this, variable);
}

void Node::suspend_on_any(Goal& goal, Term variables) {
  mark_suspended(goal);
  goal.link = kNoGoal;
  bool any_generated = false;
  for (Term rest = variables; rest.is_list(); rest = rest.tail()) {
    any_generated |= is_generated(rest.head());
    hook(make_record(heap_, kWaitRecord, goal.term()), rest.head());
  }
  for (Term rest = variables; any_generated && rest.is_list(); rest = rest.tail()) {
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
  if (!is_generated(variable)) return nullptr;
  return &static_cast<Generator&>(Resource::of(Goal::of(*variable.cells())->priority));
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
