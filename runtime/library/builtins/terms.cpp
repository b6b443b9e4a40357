// Taking terms apart and comparing them: the guard helpers, and the predicates on functors and atoms.
#include <array>

#include "core/heap/words.hpp"
#include "core/objects/sequence_classes.hpp"
#include "core/term/guard_result.hpp"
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

[[gnu::noinline]] Atom dot() {
  static const Atom name = Atom::named(".");
  return name;
}

Term name_of(Term term) {
  if (term.is_list()) return dot();
  return term.is_compound() ? Term(term.functor().name()) : term;
}

Term arity_of(Term term) { return Term::integer(static_cast<std::int64_t>(arguments_of(term).size())); }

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

/// A functor of zeros.
Term make_blank(Heap& heap, Atom name, std::size_t arity) {
  if (arity == 0) return name;
  if (arity == 2 && name == dot()) return heap.cons(Term(), Term());
  Term* const cells = heap.allocate(1 + arity);
  cells[0] = Term::from_bits(Functor(name, arity).bits());
  fill_words(cells + 1, arity, Term());
  return Term::pointer(cells, abi::kFunctorTag);
}

/// A copy of a functor or a list cell with another argument, counted from 0.
Term with_argument(Heap& heap, Term term, std::size_t index, Term argument) {
  const std::size_t first = term.is_list() ? 0 : 1;
  const std::size_t words = first + arguments_of(term).size();
  Term* const cells = heap.allocate(words);
  copy_words(cells, term.cells(), words);
  cells[first + index] = argument;
  return Term::pointer(cells, term.tag());
}

Progress new_functor(Call& call) {
  if (static_cast<Word>(call.integer(2)) > abi::kMaxFunctorArity) {
    throw Fault("the arity must be from 0 to " + std::to_string(abi::kMaxFunctorArity));
  }
  return call.answer(0,
                     make_blank(call.heap(), call[1].as_atom(), static_cast<std::size_t>(call.integer(2))));
}

/// The last two arguments are the new argument and the new functor; a fifth gets the old argument.
Progress setarg(Call& call) {
  const std::size_t result = call.arguments().size() - 1;
  const std::size_t index = position(call);
  if (result == 4) call.give(2, arguments_of(call[1])[index]);
  return call.answer(result, with_argument(call.heap(), call[1], index, call[result - 1]));
}

/// What `=..` makes of a short list that is ready, or abi::kGuardFailed.
Word try_univ(Heap& heap, Term list) {
  std::array<Word, abi::kMaxTuple> parts;
  std::size_t count = 0;
  for (; list.is_list() && count < parts.size(); list = list.tail().deref())
    parts[count++] = list.head().deref().bits();
  if (!list.is_nil() || count < 2 || !Term::from_bits(parts[0]).is_atom()) return abi::kGuardFailed;
  const Term made = make_blank(heap, Atom::from_bits(parts[0]), count - 1);
  Term* const arguments = made.cells() + (made.is_list() ? 0 : 1);
  for (std::size_t index = 1; index < count; ++index) arguments[index - 1] = Term::from_bits(parts[index]);
  return made.bits();
}

Progress univ(Call& call) {
  if (const Word made = try_univ(call.heap(), call[1]); made != abi::kGuardFailed)
    return call.answer(0, Term::from_bits(made));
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

Term normal(Heap& heap, Term result) {
  static const Atom name = Atom::named("normal");
  return heap.compound(name, {result});
}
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

Word kl1_functor_name(abi::Registers* /*registers*/, Word term) {
  return name_of(Term::from_bits(term)).bits();
}

Word kl1_functor_arity(abi::Registers* /*registers*/, Word term) {
  return arity_of(Term::from_bits(term)).bits();
}

Word kl1_argument(abi::Registers* /*registers*/, Word position_bits, Word term_bits) {
  const Term position = Term::from_bits(position_bits).deref();
  const Term term = Term::from_bits(term_bits).deref();
  if (position.is_variable() || term.is_variable()) return needs(position.is_variable() ? position : term);
  const auto index = static_cast<std::size_t>(position.as_integer() - 1);
  const std::span<const Term> arguments = arguments_of(term);
  return position.is_integer() && index < arguments.size() ? arguments[index].bits() : abi::kGuardFailed;
}

Word kl1_with_argument(abi::Registers* registers, Word position_bits, Word term_bits, Word argument) {
  const Term position = Term::from_bits(position_bits).deref();
  const Term term = Term::from_bits(term_bits).deref();
  const auto index = static_cast<std::size_t>(position.as_integer() - 1);
  if (!position.is_integer() || index >= arguments_of(term).size()) return abi::kGuardFailed;
  return with_argument(Node::of(registers).heap(), term, index, Term::from_bits(argument).deref()).bits();
}

Word kl1_new_functor(abi::Registers* registers, Word name_bits, Word arity_bits) {
  Heap& heap = Node::of(registers).heap();
  const Term name = Term::from_bits(name_bits).deref();
  const Term arity = Term::from_bits(arity_bits).deref();
  const auto count = static_cast<std::size_t>(arity.as_integer());
  if (!name.is_atom() || !arity.is_integer() || count > abi::kMaxFunctorArity || !heap.has_room(1 + count))
    return abi::kGuardFailed;
  return make_blank(heap, name.as_atom(), count).bits();
}

Word kl1_univ(abi::Registers* registers, Word list) {
  return try_univ(Node::of(registers).heap(), Term::from_bits(list).deref());
}

Word kl1_make_atom(abi::Registers* /*registers*/, Word string_bits) {
  const Term string = Term::from_bits(string_bits).deref();
  return plain_string_class().is_class_of(string) ? Atom::named(plain_bytes(string)).bits()
                                                  : abi::kGuardFailed;
}

Word kl1_atom_string(abi::Registers* registers, Word atom_bits) {
  const Term atom = Term::from_bits(atom_bits).deref();
  return atom.is_atom() ? make_string(Node::of(registers).heap(), atom.as_atom().name()).bits()
                        : abi::kGuardFailed;
}
