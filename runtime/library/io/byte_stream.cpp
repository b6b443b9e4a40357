// The C-like messages. One that waits is sent again, so each changes nothing until it can finish.
#include "library/io/byte_stream.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <utility>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/io/events.hpp"
#include "library/io/results.hpp"

namespace kl1::io {
namespace {

constexpr std::int64_t kEndOfFile = -1;

}  // namespace

struct ByteMessages {
  static ByteStream& stream_of(Call& call) { return call.receiver<ByteStream>(); }

  static Progress getc(Call& call) {
    Input& input = stream_of(call).input();
    while (input.available().empty()) {
      if (input.has_ended()) return call.answer(0, Term::integer(kEndOfFile));
      if (const Progress progress = stream_of(call).fill(call.node()); !progress.is_done()) return progress;
    }
    return call.answer(0, Term::integer(input.take()));
  }

  static Progress ungetc(Call& call) {
    Input& input = stream_of(call).input();
    const auto byte = static_cast<char>(call.integer(0));
    if (call.integer(0) == kEndOfFile || input.try_push_back(byte)) return Progress::done();
    // What was read ahead is not the program's doing.
    if (input.taken() < 0) call.heap().require_room(static_cast<std::size_t>(-input.taken()));
    input.push_back(byte);
    return Progress::done();
  }

  static Progress fread(Call& call) {
    if (call.integer(0) < 0) throw Fault("the number of bytes is negative");
    const auto most = static_cast<std::size_t>(call.integer(0));
    Input& input = stream_of(call).input();
    const std::size_t least = input.is_conversation() ? std::min<std::size_t>(most, 1) : most;
    while (input.available().size() < least && !input.has_ended()) {
      call.heap().require_room(input.available().size());
      if (const Progress progress = stream_of(call).fill(call.node()); !progress.is_done()) return progress;
    }
    const std::string_view bytes = input.available().substr(0, most);
    const Term string = make_string(call.heap(), bytes);
    input.skip(bytes.size());
    input.release_large_buffer();
    return call.answer(1, string);
  }

  static Progress linecount(Call& call) {
    return call.answer(0, Term::integer(stream_of(call).input().lines()));
  }

  static Progress feof(Call& call) {
    stream_of(call).check_open();
    const Input* input = stream_of(call).channel_.input.get();
    return call.answer(0, Term::integer(input != nullptr && input->is_at_end() ? 1 : 0));
  }

  static Progress putc(Call& call) { return stream_of(call).put(call.integer(0)); }

  static Progress fwrite(Call& call) { return stream_of(call).write(call.string(0)); }

  static Progress fwrite_counting(Call& call) {
    const Progress progress = fwrite(call);
    return progress.is_done()
               ? call.answer(1, Term::integer(static_cast<std::int64_t>(call.string(0).size())))
               : progress;
  }

  static Progress fflush(Call& call) {
    if (const Progress progress = stream_of(call).flush(); !progress.is_done()) return progress;
    Output* output = stream_of(call).channel_.output.get();
    return call.answer(0, status(output == nullptr || !output->take_failure()));
  }

  static Progress fclose(Call& call) {
    const Progress progress = fflush(call);
    if (progress.is_done()) stream_of(call).release(call.node());
    return progress;
  }

  static Progress ftell(Call& call) {
    if (const Progress progress = stream_of(call).flush(); !progress.is_done()) return progress;
    const Channel& channel = stream_of(call).channel_;
    if (!channel.output && channel.input->is_private_file() && !call.node().service<Events>().has_forked())
      return call.answer(0, Term::integer(channel.input->taken()));
    return call.answer(0, Term::integer(channel.input ? channel.input->tell() : channel.output->tell()));
  }

  static Progress fseek(Call& call) {
    if (const Progress progress = stream_of(call).flush(); !progress.is_done()) return progress;
    constexpr std::array<int, 3> kOrigins = {SEEK_SET, SEEK_CUR, SEEK_END};
    const auto origin = static_cast<std::size_t>(call.integer(1));
    if (origin >= kOrigins.size()) return call.answer(2, status(false));
    const Channel& channel = stream_of(call).channel_;
    return call.answer(2, status(channel.input ? channel.input->seek(call.integer(0), kOrigins[origin])
                                               : channel.output->seek(call.integer(0), kOrigins[origin])));
  }

  static Progress sync(Call& call) { return call.answer(0, status(true)); }
};

Channel Channel::on(Node& node, std::string name, Descriptor descriptor, Access access, Medium medium) {
  const auto shared = std::make_shared<Descriptor>(std::move(descriptor));
  Channel channel{.name = std::move(name)};
  if (access != Access::Write)
    channel.input = std::make_shared<Input>(channel.name, shared->number(), shared, medium);
  if (access != Access::Read) channel.output = std::make_shared<Output>(node, channel.name, shared);
  channel.shares_position = access == Access::Both && medium == Medium::File;
  return channel;
}

ByteStream::ByteStream(Heap& heap, Channel channel, Interface interface)
    : Consumer(heap),
      channel_(std::move(channel)),
      names_(common_names()),
      quick_output_(channel_.shares_position ? nullptr : channel_.output.get()),
      interface_(interface) {}

const Operations& ByteStream::messages() {
  using M = ByteMessages;
  static const Operations operations{
      {"getc", "?", M::getc},
      {"putc", "i", M::putc},
      {"fwrite", "s", M::fwrite},
      {"fread", "i?", M::fread},
      {"fwrite", "s?", M::fwrite_counting},
      {"ungetc", "i", M::ungetc},
      {"fflush", "?", M::fflush},
      {"linecount", "?", M::linecount},
      {"feof", "?", M::feof},
      {"ftell", "?", M::ftell},
      {"fseek", "ii?", M::fseek},
      {"fclose", "?", M::fclose},
      {"sync", "?", M::sync},
  };
  return operations;
}

Progress ByteStream::receive(Node& node, Term message) {
  return message.is_integer() ? put(message.as_integer()) : accepted().dispatch(node, message, *this);
}

Progress ByteStream::close(Node& node) {
  if (spare_ != nullptr) {
    spare_->keep(*this);
    return Progress::done();
  }
  // Flushing standard output for each short-lived stream would only cost time.
  if (channel_.output && channel_.output->file() == nullptr) {
    if (const Progress progress = flush(); !progress.is_done()) return progress;
    channel_.output->check();
  }
  release(node);
  return Progress::done();
}

Progress ByteStream::fill(Node& node) {
  if (channel_.shares_position) {
    if (const Progress progress = flush(); !progress.is_done()) return progress;
  }
  return input().fill(node);
}

Progress ByteStream::put(std::int64_t byte) {
  const auto character = static_cast<char>(byte);
  return write({&character, 1});
}

Progress ByteStream::write(std::string_view bytes) {
  Output& target = output();
  const Progress progress = target.make_room();
  if (progress.is_done()) target.write(bytes);
  return progress;
}

void ByteStream::deliver_text_to(Term text) {
  delivers_text_ = true;
  text_ = terms().hold(text);
}

void ByteStream::check_open() const {
  if (!channel_.input && !channel_.output) throw Fault("the stream has been closed with fclose");
}

Progress ByteStream::flush() {
  check_open();
  return channel_.output ? channel_.output->flush() : Progress::done();
}

void ByteStream::release(Node& node) {
  if (std::exchange(delivers_text_, false)) {
    const Term text = make_string(node.heap(), channel_.output->text());
    if (!node.unify(terms().get(text_), text)) {
      throw Fault("the text " + describe(node.heap(), text) + " does not match " +
                  describe(node.heap(), terms().get(text_)));
    }
  }
  forbid_reuse();
  quick_output_ = nullptr;
  channel_ = {.name = std::move(channel_.name)};
}

}  // namespace kl1::io
