// Opens streams on the standard files, named files, pipes and strings.
#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <cstdio>
#include <memory>
#include <string>
#include <utility>

#include "library/io/events.hpp"
#include "library/io/requests.hpp"
#include "library/io/results.hpp"

namespace kl1::io {
namespace {

using Access = Channel::Access;

enum class Standard : std::uint8_t { Input, Output, Error, Both };

class StandardStreams : public Service {
 public:
  explicit StandardStreams(Node& node) : node_(node) {}

  void open(Standard file, Interface interface, Term messages) {
    Spare<ByteStream>& spare = spares_[static_cast<std::size_t>(file)][static_cast<std::size_t>(interface)];
    if (ByteStream* stream = spare.take()) return stream->start(node_, messages);
    open_stream(node_, interface, channel_on(file), messages).return_to(spare);
  }

  void trace(Tracer& tracer) override {
    for (auto& of_file : spares_) {
      for (Spare<ByteStream>& spare : of_file) spare.trace(tracer);
    }
  }

 private:
  Channel channel_on(Standard file) {
    if (file == Standard::Input) return {.name = "stdin", .input = Input::standard(node_)};
    if (file == Standard::Error) return {.name = "stderr", .output = std::make_shared<Output>(node_, stderr)};
    if (file == Standard::Output)
      return {.name = "stdout", .output = std::make_shared<Output>(node_, stdout)};
    return {
        .name = "stdio", .input = Input::standard(node_), .output = std::make_shared<Output>(node_, stdout)};
  }

  Node& node_;
  std::array<std::array<Spare<ByteStream>, 3>, 4> spares_;  ///< By file, then by interface.
};

template <Standard kFile>
Progress open_standard(Call& call) {
  Node& node = call.node();
  const Term messages = node.heap().variable();
  node.service<StandardStreams>().open(kFile, RequestStream::interface_of(call), messages);
  return call.answer(0, normal(node.heap(), messages));
}

template <Standard kFile>
Progress open_for_printing(Call& call) {
  call.node().service<StandardStreams>().open(kFile, Interface::Print, call[0]);
  return Progress::done();
}

/// Once done, `result` is `normal(Stream)` or `abnormal`.
template <Access kAccess, int kFlags>
Progress open_path(Call& call, Interface interface, Term& result) {
  std::string path = c_string(call.string(0));
  constexpr mode_t kAnyone = 0666;
  Descriptor file(::open(path.c_str(), kFlags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, kAnyone));
  struct stat status{};
  if (!file && errno == ENXIO && ::stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode)) {
    return call.node().service<Events>().await_retry();  // The named pipe has no reader yet.
  }
  // A directory cannot be opened for writing, and only a reader needs to know the medium.
  if (!file ||
      (kAccess != Access::Write && (fstat(file.number(), &status) != 0 || S_ISDIR(status.st_mode)))) {
    result = abnormal();
    return Progress::done();
  }
  if ((kFlags & O_APPEND) != 0) lseek(file.number(), 0, SEEK_END);
  Channel channel = Channel::on(call.node(), std::move(path), std::move(file), kAccess, medium_of(status));
  result = opened(call.node(), interface, std::move(channel));
  return Progress::done();
}

template <Access kAccess, int kFlags>
Progress open_file(Call& call) {
  Term result;
  const Progress progress = open_path<kAccess, kFlags>(call, RequestStream::interface_of(call), result);
  return progress.is_done() ? call.answer(1, result) : progress;
}

enum class OnFailure : std::uint8_t { Stop, Tell };

/// `io:instream/2` and its kin.
template <Access kAccess, OnFailure kOnFailure>
Progress open_file_for_printing(Call& call) {
  constexpr int kFlags = kAccess == Access::Read ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC;
  Term result;
  if (const Progress progress = open_path<kAccess, kFlags>(call, Interface::Print, result);
      !progress.is_done())
    return progress;
  if (kOnFailure == OnFailure::Tell) return call.answer(1, result);
  if (result == abnormal()) throw Fault("the file cannot be opened");
  return call.answer(1, result.argument(0));
}

Term open_pipe_end(Call& call, Descriptor end, Access access) {
  const Term messages = call.heap().variable();
  open_stream(call.node(), RequestStream::interface_of(call),
              Channel::on(call.node(), "pipe", std::move(end), access, Medium::Conversation), messages);
  return messages;
}

Progress open_pipe(Call& call) {
  Pipe pipe = Pipe::make();
  if (!pipe) return call.answer(0, abnormal());
  return call.answer(
      0, call.heap().compound(Atom::named("normal"), {pipe.open_reading(call), pipe.open_writing(call)}));
}

Progress open_string_input(Call& call) {
  Channel channel{.name = "string", .input = std::make_shared<Input>("string", std::string(call.string(1)))};
  return call.answer(0, opened(call.node(), RequestStream::interface_of(call), std::move(channel)));
}

Progress open_string_output(Call& call) {
  const Term messages = call.heap().variable();
  Channel channel{.name = "string", .output = std::make_shared<Output>(call.node())};
  open_stream(call.node(), RequestStream::interface_of(call), std::move(channel), messages)
      .deliver_text_to(call[1]);
  return call.answer(0, normal(call.heap(), messages));
}

}  // namespace

Pipe Pipe::make() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) return {Descriptor(), Descriptor()};
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

Term Pipe::open_reading(Call& call) { return open_pipe_end(call, std::move(reading), Access::Read); }

Term Pipe::open_writing(Call& call) { return open_pipe_end(call, std::move(writing), Access::Write); }

Operations with_opening_requests(const Operations& base) {
  return {base,
          {
              {"stdin", "?", open_standard<Standard::Input>},
              {"stdout", "?", open_standard<Standard::Output>},
              {"stderr", "?", open_standard<Standard::Error>},
              {"stdio", "?", open_standard<Standard::Both>},
              {"read_open", "s?", open_file<Access::Read, O_RDONLY>},
              {"write_open", "s?", open_file < Access::Write, O_WRONLY | O_CREAT | O_TRUNC > },
              {"append_open", "s?", open_file < Access::Write, O_WRONLY | O_CREAT | O_APPEND > },
              {"update_open", "s?", open_file<Access::Both, O_RDWR>},
              {"pipe", "?", open_pipe},
              {"string_input", "?s", open_string_input},
              {"string_output", "??", open_string_output},
          }};
}

void add_standard_stream_predicates(Library& library) {
  library.add("io", {
                        {"instream", "?", open_for_printing<Standard::Input>},
                        {"outstream", "?", open_for_printing<Standard::Output>},
                        {"errstream", "?", open_for_printing<Standard::Error>},
                        {"instream", "s?", open_file_for_printing<Access::Read, OnFailure::Stop>},
                        {"instreamq", "s?", open_file_for_printing<Access::Read, OnFailure::Tell>},
                        {"outstream", "s?", open_file_for_printing<Access::Write, OnFailure::Stop>},
                        {"outstreamq", "s?", open_file_for_printing<Access::Write, OnFailure::Tell>},
                    });
}

}  // namespace kl1::io
