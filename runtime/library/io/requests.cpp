// Gathers the requests and the predicates of input and output.
#include "library/io/requests.hpp"

#include "kl1/inspect.hpp"
#include "library/io/quick_entry.hpp"
#include "library/io/results.hpp"
#include "library/io/wrapped.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace io {
namespace {

const Operations& all_requests() {
  static const Operations requests = with_opening_requests(
      with_file_requests(with_socket_requests(with_process_requests(with_signal_requests(
          {{"sync", "?", [](Call& call) { return call.answer(0, Term::integer(0)); }}})))));
  return requests;
}

struct SpareRequestStreams : Service {
  explicit SpareRequestStreams(Node& /*node*/) {}
  void trace(Tracer& tracer) override {
    for_bytes.trace(tracer);
    for_terms.trace(tracer);
  }

  Spare<RequestStream> for_bytes;
  Spare<RequestStream> for_terms;
};

Progress open_requests(Node& node, Interface interface, Term stream) {
  auto& spares = node.service<SpareRequestStreams>();
  Spare<RequestStream>& spare = interface == Interface::Bytes ? spares.for_bytes : spares.for_terms;
  RequestStream* const used = spare.take();
  (used != nullptr ? *used : node.heap().make<RequestStream>(interface, spare)).attach(node, stream);
  return Progress::done();
}

/// `unix:getenv(Name, Value)` is `unix:unix([getenv(Name, Value)])`, and so for every request.
Progress request_alone(Call& call) {
  const Term request = call.heap().compound(call.node().callee->name, call.arguments());
  return open_requests(call.node(), Interface::Bytes, call.heap().cons(request, Term::nil()));
}

/// Spares a small term the search for variables, which takes longer than unwrapping it.
void enter_unwrap(abi::Registers* registers, Word wrapped, Word result_bits, Word /*unused*/, Word /*unused*/,
                  Word /*unused*/) {
  Node& node = Node::of(registers);
  const Term result = Term::from_bits(result_bits).deref();
  if (Term::from_bits(wrapped).deref().has_functor() && may_answer_quickly(node, result, kMostWordsToTry)) {
    const std::optional<Term> term = try_unwrap(node.heap(), Term::from_bits(wrapped));
    if (term && !term->is_variable()) return answer_quickly(node, result, *term);
  }
  Operation::enter(registers, wrapped, result_bits, 0, 0, 0);
}

/// `variable:unwrap/3` and `/4`, whose last argument lists the named variables as `var(Name, Variable)`.
Progress unwrap_naming(Call& call, std::vector<Term> entries) {
  static const Functor var("var", 2);
  Heap& heap = call.heap();
  NamedVariables variables(heap);
  for (const Term entry : entries) {
    if (!entry.is(var)) throw Fault(describe(heap, entry) + " is not var(Name, Variable)");
    const Term name = entry.argument(0).deref();
    if (name.is_variable()) return Progress::wait(name);
    variables.named(variable_key(heap, name), entry.argument(1));
  }
  const Term term = unwrap(heap, call[0], variables, [&](Term name, Term variable) {
    entries.push_back(make_compound(heap, var, name, variable));
  });
  call.give(1, term);
  return call.answer(call.arguments().size() - 1, heap.list(entries));
}

}  // namespace

Progress RequestStream::receive(Node& node, Term message) {
  return all_requests().dispatch(node, message, *this);
}

Progress RequestStream::close(Node& /*node*/) {
  spare_.keep(*this);
  return Progress::done();
}

}  // namespace io

void add_io_predicates(Library& library) {
  using io::Interface;
  library.add(
      "unix",
      {{"unix", "?", [](Call& call) { return io::open_requests(call.node(), Interface::Bytes, call[0]); }}});
  library.add("klicio", {{"klicio", "?", [](Call& call) {
                            return io::open_requests(call.node(), Interface::Terms, call[0]);
                          }}});
  library.add(
      "variable",
      {
          {"wrap", "??", [](Call& call) { return call.answer(1, io::wrap(call.heap(), call[0])); }},
          {"unwrap", "g?", [](Call& call) { return call.answer(1, io::unwrap(call.heap(), call[0])); },
           nullptr, io::enter_unwrap},
          {"unwrap", "g??", [](Call& call) { return io::unwrap_naming(call, {}); }},
          {"unwrap", "g?l?", [](Call& call) { return io::unwrap_naming(call, call.list(2)); }},
      });
  for (const Operation& request : io::all_requests().all()) {
    library.add("unix", {{request.name, request.modes, io::request_alone}});
  }
  io::add_standard_stream_predicates(library);
  io::add_process_predicates(library);
  io::add_timer_predicates(library);
  io::add_unparser_predicates(library);
  io::add_prompt_predicates(library);
}

}  // namespace kl1
