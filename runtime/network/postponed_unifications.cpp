#include "network/postponed_unifications.hpp"

#include <utility>

#include "kl1/inspect.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

enum PostponedArgument : std::uint8_t { kFetched, kStructure, kOwner, kPostponedArity };

}  // namespace

/// A unification goes round a cycle many times before it notices, and meets the same pair each time.
bool PostponedUnifications::is_new(Term variable, Term structure) {
  const std::uint64_t collection = node_.heap().collections();
  if (std::exchange(collection_, collection) != collection) recent_ = {};
  return recent_.emplace(variable.bits(), structure.bits()).second;
}

void PostponedUnifications::add(Term variable, Term structure, NodeId owner) {
  static constexpr auto kNoteReady = [](Node& node, Goal& goal) {
    PostponedUnifications& self = node.service<Network>().variables().postponed();
    self.ready_.push_back(self.terms_.hold(goal.term()));
    node.note_activity();
    node.end_turn_within(0);
  };
  static constexpr auto kRun = [](abi::Registers* registers, Word fetched, Word ours, Word sender, Word,
                                  Word) {
    Node& node = Node::of(registers);
    kNoteReady(node, node.make_goal(*node.callee, {Term::from_bits(fetched), Term::from_bits(ours),
                                                   Term::from_bits(sender)}));
  };
  static constexpr Predicate kWait{.code = kRun, .arity = kPostponedArity, .instead_of_queueing = kNoteReady};
  if (!is_new(variable, structure)) return;
  node_.suspend(
      node_.make_goal(kWait, {variable, structure, Term::integer(static_cast<std::int64_t>(owner))}),
      variable);
}

void PostponedUnifications::unify_ready() {
  Heap& heap = node_.heap();
  std::vector<std::span<Term>> goals;
  Term fetched = Term::nil();
  Term structures = Term::nil();
  for (Held& held : std::exchange(ready_, {})) {
    const std::span<Term> arguments = goals.emplace_back(Goal::of(terms_.take(held))->arguments());
    fetched = heap.cons(arguments[kFetched], fetched);
    structures = heap.cons(arguments[kStructure], structures);
  }
  if (node_.unify(fetched, structures)) return;
  for (const std::span<Term> arguments : goals)
    unify_or_fail(node_, arguments[kStructure], arguments[kFetched],
                  static_cast<NodeId>(arguments[kOwner].as_integer()));
}

std::string node_name(NodeId node) { return "node " + std::to_string(static_cast<std::uint32_t>(node)); }

void unify_or_fail(Node& node, Term mine, Term theirs, NodeId sender) {
  if (node.unify(mine, theirs)) return;
  Heap& heap = node.heap();
  throw Outcome{kExitFailed, "error: unification failed: " + describe(heap, mine) + " on " +
                                 node_name(node.id()) + " differs from " + describe(heap, theirs) + " from " +
                                 node_name(sender) + "\n"};
}

}  // namespace kl1
