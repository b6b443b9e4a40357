// Gathers the requests and the predicates of input and output.
#include "io/requests.hpp"

#include <utility>

#include "io/wrapped.hpp"
#include "library.hpp"

namespace kl1 {
namespace io {
namespace {

Progress open_requests(Call& call, Interface interface) {
  auto made = std::make_unique<RequestStream>(call.heap(), interface);
  RequestStream& requests = *made;
  call.heap().adopt(std::move(made));
  requests.attach(call.node(), call[0]);
  return Progress::done();
}

}  // namespace

Progress RequestStream::receive(Node& node, Term message) {
  static const Operations requests = with_opening_requests(
      with_file_requests(with_socket_requests(with_process_requests(with_signal_requests({})))));
  return requests.dispatch(node, message, *this);
}

}  // namespace io

void add_io_predicates(Library& library) {
  using io::Interface;
  library.add("unix", {{"unix", "?", [](Call& call) { return io::open_requests(call, Interface::Bytes); }}});
  library.add("klicio",
              {{"klicio", "?", [](Call& call) { return io::open_requests(call, Interface::Terms); }}});
  library.add(
      "variable",
      {
          {"wrap", "??", [](Call& call) { return call.answer(1, io::wrap(call.heap(), call[0])); }},
          {"unwrap", "g?", [](Call& call) { return call.answer(1, io::unwrap(call.heap(), call[0])); }},
      });
  io::add_standard_stream_predicates(library);
  io::add_process_predicates(library);
  io::add_timer_predicates(library);
  io::add_unparser_predicates(library);
}

}  // namespace kl1
