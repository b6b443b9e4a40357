// `add`, `min` and `max` on anything but two integers.
#include "core/term/growing.hpp"
#include "core/wire.hpp"
#include "data/pool/request.hpp"
#include "kl1/inspect.hpp"

namespace kl1::pool {
namespace {

double as_real(Term number) {
  return number.is_float() ? number.as_float() : static_cast<double>(number.as_integer());
}

/// Replaces `value`, unless it has to wait.
Progress try_update(Node& node, Verb verb, Term& value, Term operand) {
  if (verb != Verb::Add) {
    std::int64_t order = 0;
    const Progress progress = await_order(node, operand, value, order);
    if (progress.is_done() && (verb == Verb::Min ? order < 0 : order > 0)) value = operand;
    return progress;
  }
  if (value.is_variable()) return Progress::wait(value);
  if (value.is_integer() && operand.is_integer()) {
    value = update_integer(verb, value, operand);
  } else if (can_be_added_to(value)) {
    value = node.heap().real(as_real(value) + as_real(operand));
  }
  return Progress::done();
}

/// pool:Verb(Key, Operand, Old, New)
template <Verb Which>
Progress update_late(Call& call) {
  Term value = call[2];
  if (Which == Verb::Add && !can_be_added_to(value))
    throw Fault(why_not_addable(call.heap(), call[0], value));
  const Progress progress = try_update(call.node(), Which, value, call[1]);
  return progress.is_done() ? call.answer(3, value) : progress;
}

template <Verb Which>
const Predicate& late_predicate() {
  static constexpr Operation kOperation{traits_of(Which).name, "????", update_late<Which>};
  static const Predicate kPredicate = Predicate::built_in("pool", kOperation);
  return kPredicate;
}

}  // namespace

std::string why_not_addable(Heap& heap, Term key, Term value) {
  return "the key " + describe(heap, key) + " has the value " + describe(heap, value) +
         ", which is not a number";
}

Term update_any(Node& node, Verb verb, const KeyView& key, Term old, Term operand) {
  Heap& heap = node.heap();
  if (verb == Verb::Add && !operand.is_integer() && !operand.is_float()) wire::malformed();
  const Progress progress = try_update(node, verb, old, operand);
  if (progress.is_done()) return old;
  const Predicate& late = verb == Verb::Add   ? late_predicate<Verb::Add>()
                          : verb == Verb::Min ? late_predicate<Verb::Min>()
                                              : late_predicate<Verb::Max>();
  const Term result = heap.variable();
  node.suspend(node.make_goal(late, {key.to_term(heap), operand, old, result}), progress.awaited());
  return result;
}

}  // namespace kl1::pool
