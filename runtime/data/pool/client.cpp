#include "data/pool/client.hpp"

#include "core/scheduler/wakeups.hpp"
#include "data/common/answers.hpp"
#include "data/pool/site.hpp"
#include "kl1/inspect.hpp"

namespace kl1::pool {
namespace {

struct Statuses {
  Atom added = Atom::named("added");
  Atom replaced = Atom::named("replaced");
  Atom present = Atom::named("present");
  Atom removed = Atom::named("removed");
  Atom non_existent = Atom::named("non_existent");
};

const Statuses& statuses() {
  static const Statuses kAtoms;
  return kAtoms;
}

}  // namespace

Client::Client(Site& site, Term anchor)
    : Consumer(site.node().heap()),
      node_(site.node()),
      site_(site),
      opener_(node_.callee),
      number_(site.counts().clients++),
      added_(statuses().added),
      replaced_(statuses().replaced) {
  static_cast<void>(terms().hold(anchor));
}

void Client::unify_output(Term message, Term output, Term result) {
  if (!result.is_variable() && Wakeups::try_to_wake_one(node_, output, result)) return;
  try {
    if (node_.unify(output, result)) return;
  } catch (const Fault& fault) {
    refuse(message, fault.what());
  }
  refuse(message, "the pool's answer " + describe(node_.heap(), result) + " does not match " +
                      describe(node_.heap(), message));
}

void Client::answer_others(Verb verb, const KeyView& key, Term term, MaybeTerm old) {
  Heap& heap = node_.heap();
  const auto tuple_of = [&heap](MaybeTerm value) {
    Term* const cells = heap.allocate(2);
    cells[0] = Term::from_bits(Functor::tuple(value ? 1 : 0).bits());
    cells[1] = value.value_or(Term());
    return Term::pointer(cells, abi::kFunctorTag);
  };
  switch (verb) {
    case Verb::GetAll: return give(term, 1, old ? heap.cons(*old, Term::nil()) : Term::nil());
    case Verb::Empty: return give(term, 1, yes_or_no(!old));
    case Verb::PutIfAbsent: return give(term, 2, old ? heap.compound(statuses().present, {*old}) : added_);
    case Verb::Remove: return give(term, 1, old ? statuses().removed : statuses().non_existent);
    case Verb::GetIfAny:
    case Verb::GetIfAnyAndPut: return give(term, 1, tuple_of(old));
    case Verb::GetAndPutIfAny:
      give(term, 1, tuple_of(old));
      return give(term, 3, tuple_of(old ? std::nullopt : MaybeTerm(operand_of(verb, term))));
    default: break;
  }
  const Term key_term = key.to_term(heap);
  refuse(heap.compound(Atom::named(traits_of(verb).name), {key_term, term}),
         why_not_addable(heap, key_term, *old));
}

Progress Client::await_answers() {
  if (unanswered_ == 0) return Progress::done();
  const Term gate = node_.heap().variable();
  terms().replace(gate_, gate);
  is_waiting_ = true;
  return Progress::wait(gate);
}

void Client::finish_waiting() {
  is_waiting_ = false;
  node_.bind(terms().take(gate_), Term::nil());
}

}  // namespace kl1::pool
