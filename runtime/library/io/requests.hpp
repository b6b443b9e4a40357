// The streams of `unix:unix` and `klicio:klicio`, and the requests that they take.
#pragma once

#include <memory>
#include <string_view>

#include "kl1/object.hpp"
#include "kl1/program.hpp"
#include "library/io/byte_stream.hpp"

namespace kl1::io {

class Connection;

class RequestStream : public Consumer {
 public:
  /// Once closed, it is left in `spare`.
  RequestStream(Heap& heap, Interface interface, Spare<RequestStream>& spare)
      : Consumer(heap), interface_(interface), spare_(spare) {}

  /// The interface of the streams that the request in `call` opens.
  static Interface interface_of(Call& call) { return call.receiver<RequestStream>().interface_; }

  [[nodiscard]] std::string_view name() const override {
    return interface_ == Interface::Bytes ? "unix" : "klicio";
  }
  Progress receive(Node& node, Term message) override;
  Progress close(Node& node) override;

  /// What a `connect` that is waiting has achieved so far.
  std::shared_ptr<Connection>& connection() { return connection_; }

 private:
  Interface interface_;
  Spare<RequestStream>& spare_;
  std::shared_ptr<Connection> connection_;
};

// Each gives `base` and the requests of one area.
Operations with_opening_requests(const Operations& base);
Operations with_file_requests(const Operations& base);
Operations with_socket_requests(const Operations& base);
Operations with_process_requests(const Operations& base);
Operations with_signal_requests(const Operations& base);

// Each adds the predicates of one area.
void add_standard_stream_predicates(Library& library);
void add_process_predicates(Library& library);
void add_timer_predicates(Library& library);
void add_unparser_predicates(Library& library);
void add_prompt_predicates(Library& library);

/// The two ends of a new pipe, or nothing in both if there can be none.
struct Pipe {
  Descriptor reading;
  Descriptor writing;

  static Pipe make();
  explicit operator bool() const { return static_cast<bool>(reading); }
  /// Each gives a new stream on that end.
  Term open_reading(Call& call);
  Term open_writing(Call& call);
};

/// Gives a process that has just been forked its own way of hearing signals.
void renew_signals_after_fork(Node& node);

}  // namespace kl1::io
