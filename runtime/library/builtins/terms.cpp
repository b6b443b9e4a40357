// Taking terms apart and comparing them: the guard helpers, and the predicates on functors and atoms.
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

std::span<const Term> arguments_of(Term term) {
  if (term.is_list()) return {term.cells(), 2};
  return term.is_compound() ? term.arguments() : std::span<const Term>();
}

Term name_of(Term term) {
  static const Atom dot = Atom::named(".");
  if (term.is_list()) return dot;
  return term.is_compound() ? Term(term.functor().name()) : term;
}

Term arity_of(Term term) { return Term::integer(static_cast<std::int64_t>(arguments_of(term).size())); }

Word guard_result(Progress progress, Term result) {
  return progress.is_done() ? result.bits() : Term::pointer(progress.awaited().cells(), abi::kGoalTag).bits();
}

/// Argument 0 as an index into the arguments of argument 1.
std::size_t position(Call& call) {
  const std::size_t arity = arguments_of(call[1]).size();
  if (call.integer(0) < 1 || static_cast<std::size_t>(call.integer(0)) > arity) {
    throw Fault(describe(call.heap(), call[1]) + " has no argument " + std::to_string(call.integer(0)));
  }
  return static_cast<std::size_t>(call.integer(0)) - 1;
}

Progress functor(Call& call) {
  call.give(1, name_of(call[0]));
  return call.answer(2, arity_of(call[0]));
}

Progress arg(Call& call) { return call.answer(2, arguments_of(call[1])[position(call)]); }

Progress new_functor(Call& call) {
  if (static_cast<Word>(call.integer(2)) > abi::kMaxFunctorArity) {
    throw Fault("the arity must be from 0 to " + std::to_string(abi::kMaxFunctorArity));
  }
  return call.answer(0, call.heap().compound(call[1].as_atom(),
                                             std::vector<Term>(static_cast<std::size_t>(call.integer(2)))));
}

/// The last two arguments are the new argument and the new functor; a fifth gets the old argument.
Progress setarg(Call& call) {
  const std::size_t result = call.arguments().size() - 1;
  const std::size_t index = position(call);
  if (result == 4) call.give(2, arguments_of(call[1])[index]);
  const Term copy = call.heap().compound(name_of(call[1]).as_atom(), arguments_of(call[1]));
  copy.cells()[copy.is_list() ? index : index + 1] = call[result - 1];
  return call.answer(result, copy);
}

Progress univ(Call& call) {
  if (const Progress whole = await_list_cells(call.node(), call[1]); !whole.is_done()) return whole;
  const std::vector<Term> parts = call.list(1);
  if (parts.empty()) throw Fault("the list has no name in it");
  if (parts.size() == 1) return call.answer(0, parts[0]);
  if (parts[0].is_variable()) return Progress::wait(parts[0]);
  if (!parts[0].is_atom()) throw Fault(describe(call.heap(), parts[0]) + " is not an atom");
  return call.answer(0, call.heap().compound(parts[0].as_atom(), std::span(parts).subspan(1)));
}

/// Gives KLIC's numbers for its tags.
Progress tag_and_value(Call& call) {
  const Term term = call[0];
  call.give(1, Term::integer(term.is_list() ? 1 : term.is_atomic() ? 2 : 3));
  return call.answer(2, term.is_integer()
                            ? term
                            : Term::integer(static_cast<std::int64_t>(term.bits() >> abi::kIntegerShift)));
}

Term normal(Heap& heap, Term result) { return heap.compound(Atom::named("normal"), {result}); }
Term named_atom(Call& call) { return Term::atom(call.string(0)); }
Term atom_name(Call& call) { return make_string(call.heap(), call[0].as_atom().name()); }

}  // namespace

void add_term_predicates(Library& library) {
  for (const std::string_view module : {"builtin", "functor_table"}) {
    library.add(module, {{"functor", "+??", functor},
                         {"arg", "i+?", arg},
                         {"new_functor", "?ai", new_functor},
                         {"setarg", "i+??", setarg},
                         {"setarg", "i+???", setarg},
                         {"=..", "?+", univ}});
  }
  library.add("guard", {{"tag_and_value", "+--", tag_and_value}});
  library.add(
      "atom_table",
      {{"make_atom", "s?", [](Call& call) { return call.answer(1, named_atom(call)); }},
       {"intern", "s?", [](Call& call) { return call.answer(1, normal(call.heap(), named_atom(call))); }},
       {"get_atom_string", "a?", [](Call& call) { return call.answer(1, atom_name(call)); }},
       {"get_atom_name", "a?",
        [](Call& call) { return call.answer(1, normal(call.heap(), atom_name(call))); }},
       {"atom_number", "a?",
        [](Call& call) { return call.answer(1, Term::integer(call[0].as_atom().number())); }}});
}

}  // namespace kl1

using namespace kl1;  // NOLINT(google-build-using-namespace): the helpers have C linkage

Word kl1_match(abi::Registers* registers, Word left, Word right) {
  bool same = false;
  const Progress progress =
      match(Node::of(registers).heap(), Term::from_bits(left), Term::from_bits(right), same);
  return guard_result(progress, Term::from_bits(same ? 0 : abi::kGuardFailed));
}

Word kl1_differ(abi::Registers* /*registers*/, Word left_bits, Word right_bits) {
  const Term left = Term::from_bits(left_bits);
  const Term right = Term::from_bits(right_bits);
  bool alike = left.tag() == right.tag();
  if (is_vector(left) || is_vector(right)) {
    alike = is_vector(left) && is_vector(right);
  } else if (alike && left.is_object()) {
    alike = left.object_class().name() == right.object_class().name();
  } else if (alike && (left.is_atomic() || left.has_functor())) {
    alike = left.is_atomic() ? left == right : left.functor() == right.functor();
  }
  return alike ? abi::kGuardFailed : 0;
}

Word kl1_compare(abi::Registers* registers, Word left, Word right) {
  std::int64_t order = 0;
  const Progress progress =
      compare(Node::of(registers).heap(), Term::from_bits(left), Term::from_bits(right), order);
  return guard_result(progress, Term::integer(order));
}

Word kl1_hash(abi::Registers* registers, Word term) {
  // Programs written for 28-bit integers multiply and add hashes, so these stay small and positive.
  constexpr int kDroppedBits = 64 - 27;
  const Term top = Term::from_bits(term).deref();
  if (top.is_integer() && top.as_integer() >= 0) return top.bits();
  std::uint64_t value = 0;
  const Progress progress = hash(Node::of(registers).heap(), Term::from_bits(term), value);
  return guard_result(progress, Term::integer(static_cast<std::int64_t>(value >> kDroppedBits)));
}

Word kl1_functor_name(abi::Registers* /*registers*/, Word term) {
  return name_of(Term::from_bits(term)).bits();
}

Word kl1_functor_arity(abi::Registers* /*registers*/, Word term) {
  return arity_of(Term::from_bits(term)).bits();
}

Word kl1_argument(abi::Registers* /*registers*/, Word position_bits, Word term_bits) {
  const Term position = Term::from_bits(position_bits).deref();
  const Term term = Term::from_bits(term_bits).deref();
  if (position.is_variable() || term.is_variable()) {
    return guard_result(Progress::wait(position.is_variable() ? position : term), {});
  }
  const auto index = static_cast<std::size_t>(position.as_integer() - 1);
  const std::span<const Term> arguments = arguments_of(term);
  return position.is_integer() && index < arguments.size() ? arguments[index].bits() : abi::kGuardFailed;
}
