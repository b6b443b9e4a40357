// The answers to keyed requests.
#include "data/pool/request.hpp"

#include "core/scheduler/hooks.hpp"
#include "data/common/answers.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"

namespace kl1::pool {
namespace {

struct Statuses {
  Atom added = Atom::named("added");
  Atom replaced = Atom::named("replaced");
  Atom removed = Atom::named("removed");
  Atom non_existent = Atom::named("non_existent");
};

const Statuses& statuses() {
  static const Statuses atoms;
  return atoms;
}

[[gnu::noinline]] void unify_answer(Node& node, Term message, Term output, Term result) {
  if (node.unify(output, result)) return;
  throw Fault("the pool's answer " + describe(node.heap(), result) + " does not match " +
              describe(node.heap(), message));
}

}  // namespace

void Request::answer(Node& node, bool was_present, Term old) const {
  Heap& heap = node.heap();
  const auto give = [&](std::size_t index, Term result) {
    const Term output = message.argument(index);
    if (is_plain(output)) {
      *output.cells() = result;
    } else {
      unify_answer(node, message, output, result);
    }
  };
  const auto tuple = [&heap](bool is_full, Term value) {
    return if_any(heap, is_full ? std::optional(value) : std::nullopt);
  };
  switch (verb) {
    case Verb::CarbonCopy:
    case Verb::GetAll: return give(1, was_present ? heap.cons(old, Term::nil()) : Term::nil());
    case Verb::Empty: return give(1, yes_or_no(!was_present));
    case Verb::Put: return give(2, was_present ? statuses().replaced : statuses().added);
    case Verb::Remove: return give(1, was_present ? statuses().removed : statuses().non_existent);
    case Verb::GetIfAny:
    case Verb::GetIfAnyAndPut: return give(1, tuple(was_present, old));
    case Verb::GetAndPutIfAny:
      give(1, tuple(was_present, old));
      return give(3, tuple(!was_present, value_to_store()));
  }
}

}  // namespace kl1::pool
