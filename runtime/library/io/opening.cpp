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

Channel standard_input(Node& node) { return {.name = "stdin", .input = Input::standard(node)}; }

Channel standard_output(Node& node) {
  return {.name = "stdout", .output = std::make_shared<Output>(node, stdout)};
}

Channel standard_error(Node& node) {
  return {.name = "stderr", .output = std::make_shared<Output>(node, stderr)};
}

Channel standard_input_and_output(Node& node) {
  return {.name = "stdio", .input = Input::standard(node), .output = standard_output(node).output};
}

template <Channel (*kMake)(Node&)>
Progress open_standard(Call& call) {
  return call.answer(0, opened(call.node(), RequestStream::interface_of(call), kMake(call.node())));
}

template <Channel (*kMake)(Node&)>
Progress open_for_printing(Call& call) {
  open_stream(call.node(), Interface::Print, kMake(call.node()), call[0]);
  return Progress::done();
}

template <Access kAccess, int kFlags>
Progress open_file(Call& call) {
  std::string path = c_string(call.string(0));
  constexpr mode_t kAnyone = 0666;
  Descriptor file(::open(path.c_str(), kFlags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY, kAnyone));
  struct stat status{};
  if (!file && errno == ENXIO && ::stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode)) {
    return call.node().service<Events>().await_retry();  // The named pipe has no reader yet.
  }
  if (!file || fstat(file.number(), &status) != 0 || S_ISDIR(status.st_mode))
    return call.answer(1, abnormal());
  if ((kFlags & O_APPEND) != 0) lseek(file.number(), 0, SEEK_END);
  Channel channel = Channel::on(call.node(), std::move(path), std::move(file), kAccess, false);
  return call.answer(1, opened(call.node(), RequestStream::interface_of(call), std::move(channel)));
}

Term open_pipe_end(Call& call, Descriptor end, Access access) {
  const Term messages = call.heap().variable();
  open_stream(call.node(), RequestStream::interface_of(call),
              Channel::on(call.node(), "pipe", std::move(end), access, true), messages);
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
              {"stdin", "?", open_standard<standard_input>},
              {"stdout", "?", open_standard<standard_output>},
              {"stderr", "?", open_standard<standard_error>},
              {"stdio", "?", open_standard<standard_input_and_output>},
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
                        {"instream", "?", open_for_printing<standard_input>},
                        {"outstream", "?", open_for_printing<standard_output>},
                        {"errstream", "?", open_for_printing<standard_error>},
                    });
}

}  // namespace kl1::io
