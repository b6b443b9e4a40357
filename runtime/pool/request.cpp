// The answers to keyed requests.
#include "pool/request.hpp"

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"

namespace kl1::pool {
namespace {

struct Statuses {
  Atom added = Atom::named("added");
  Atom replaced = Atom::named("replaced");
  Atom removed = Atom::named("removed");
  Atom non_existent = Atom::named("non_existent");
  Atom yes = Atom::named("yes");
  Atom no = Atom::named("no");
};

const Statuses& statuses() {
  static const Statuses atoms;
  return atoms;
}

}  // namespace

Term if_any(Heap& heap, std::optional<Term> value) {
  return value ? make_vector(heap, {*value}) : make_vector(heap, std::span<const Term>());
}

Term yes_or_no(bool truth) { return truth ? statuses().yes : statuses().no; }

void Request::answer(Node& node, std::optional<Term> old) const {
  Heap& heap = node.heap();
  const auto give = [&](std::size_t index, Term result) {
    if (node.unify(message.argument(index), result)) return;
    throw Fault("the pool's answer " + describe(heap, result) + " does not match " + describe(heap, message));
  };
  switch (verb) {
    case Verb::CarbonCopy:
    case Verb::GetAll: return give(1, old ? heap.cons(*old, Term::nil()) : Term::nil());
    case Verb::Empty: return give(1, yes_or_no(!old));
    case Verb::Put: return give(2, old ? statuses().replaced : statuses().added);
    case Verb::Remove: return give(1, old ? statuses().removed : statuses().non_existent);
    case Verb::GetIfAny:
    case Verb::GetIfAnyAndPut: return give(1, if_any(heap, old));
    case Verb::GetAndPutIfAny:
      give(1, if_any(heap, old));
      return give(3, if_any(heap, old ? std::nullopt : std::optional(value_to_store())));
  }
}

}  // namespace kl1::pool
