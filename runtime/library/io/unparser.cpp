// Turns a term into the messages that would write it to a C-like stream. The caller gives the operators, as
// ops(Prefix, Infix, Postfix): three lists of op(Name, Type, Priority).
#include <optional>
#include <string>
#include <vector>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/io/requests.hpp"
#include "library/io/term_writer.hpp"

namespace kl1::io {
namespace {

using syntax::Operator;
using syntax::OperatorTable;
using syntax::OperatorUses;

void define(Heap& heap, OperatorTable& table, Term entry) {
  std::optional<Operator> definition;
  if (entry.is({"op", 3}) && entry.argument(0).deref().is_atom()) {
    const Term type = entry.argument(1).deref();
    const Term priority = entry.argument(2).deref();
    if (type.is_atom() && priority.is_integer() && priority.as_integer() > 0 &&
        priority.as_integer() <= syntax::kMaxPriority) {
      definition = Operator::of_type(type.as_atom().name(), static_cast<int>(priority.as_integer()));
    }
  }
  if (!definition) throw Fault(describe(heap, entry) + " is not op(Name, Type, Priority)");
  table.define(entry.argument(0).deref().as_atom().name(), *definition);
}

OperatorTable table_of(Heap& heap, Term lists) {
  if (!lists.is({"ops", 3}) || is_cyclic(heap, lists))
    throw Fault(describe(heap, lists) + " is not ops(Prefix, Infix, Postfix)");
  OperatorTable table;
  for (const Term list : lists.arguments()) {
    for (Term rest = list.deref(); rest.is_list(); rest = rest.tail().deref())
      define(heap, table, rest.head().deref());
  }
  return table;
}

/// The arguments are the term, s(Operators, _), and a difference list for the messages.
template <Form kForm>
Progress unparse(Call& call) {
  Heap& heap = call.heap();
  if (!call[1].is({"s", 2})) throw Fault(describe(heap, call[1]) + " is not s(Operators, _)");
  const Term lists = call[1].argument(0).deref();
  if (const Progress progress = await_ground(call.node(), lists); !progress.is_done()) return progress;

  const OperatorTable operators = table_of(heap, lists);
  TermStore unused(heap);
  TermWriter writer(heap, unused, operators);
  writer.start(call[0], kForm);
  std::string text;
  // A small term whose parts are shared may have a text of any length.
  for (constexpr std::size_t kPieceBytes = std::size_t{1} << 20; !writer.is_done();
       heap.require_room(text.size())) {
    if (const Progress progress = writer.write(text, text.size() + kPieceBytes); !progress.is_done())
      return progress;
  }
  return call.answer(2, heap.cons(heap.compound(Atom::named("fwrite"), {make_string(heap, text)}), call[3]));
}

Progress default_operator_table(Call& call) {
  Heap& heap = call.heap();
  std::vector<Term> lists;
  for (const auto fixity : {&OperatorUses::prefix, &OperatorUses::infix, &OperatorUses::postfix}) {
    std::vector<Term> entries;
    for (const auto& [name, uses] : OperatorTable::standard().by_name()) {
      if (const Operator& use = uses.*fixity) {
        entries.push_back(heap.compound(
            Atom::named("op"), {Term::atom(name), Term::atom(use.type()), Term::integer(use.priority)}));
      }
    }
    lists.push_back(heap.list(entries));
  }
  return call.answer(0, heap.compound(Atom::named("ops"), lists));
}

}  // namespace

void add_unparser_predicates(Library& library) {
  library.add("unparser",
              {{"unparse", "g+??", unparse<Form::Plain>}, {"unwparse", "g+??", unparse<Form::Wrapped>}});
  library.add("klicio", {{"default_operator_table", "?", default_operator_table}});
}

}  // namespace kl1::io
