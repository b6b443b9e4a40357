// A stream of C-like messages, such as getc and fwrite, to a file, a pipe, a socket or a string.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "kl1/object.hpp"
#include "library/io/descriptor.hpp"
#include "library/io/input.hpp"
#include "library/io/output.hpp"

namespace kl1::io {

/// Which messages a stream takes. Each interface includes those before it.
enum class Interface : std::uint8_t {
  Bytes,  ///< From `unix`.
  Terms,  ///< From `klicio`.
  Print,  ///< From `io`.
};

/// What a stream reads and writes. Either may be null.
struct Channel {
  enum class Access : std::uint8_t { Read, Write, Both };

  std::string name;
  std::shared_ptr<Input> input;
  std::shared_ptr<Output> output;
  bool shares_position = false;  ///< The two are one file.

  /// The descriptor must be non-blocking.
  static Channel on(Node& node, std::string name, Descriptor descriptor, Access access, bool is_conversation);
};

class ByteStream : public Consumer {
 public:
  ByteStream(Heap& heap, Channel channel);

  static const Operations& messages();

  [[nodiscard]] std::string_view name() const override { return channel_.name; }
  Progress receive(Node& node, Term message) override;
  Progress close(Node& node) override;
  [[nodiscard]] bool must_be_closed() const override { return false; }

  /// Each throws Fault if the stream is not open for that.
  Input& input() { return channel_.input ? *channel_.input : refuse<Input>("input"); }
  Output& output() {
    if (channel_.shares_position) channel_.input->give_back();
    return channel_.output ? *channel_.output : refuse<Output>("output");
  }
  /// As Input::fill, once what was written before has been sent on its way.
  Progress fill(Node& node);
  Progress put(std::int64_t byte);
  Progress flush();

  /// Has close() unify `text` with all that was written.
  void deliver_text_to(Term text);

 protected:
  [[nodiscard]] virtual const Operations& accepted() const { return messages(); }

 private:
  friend struct ByteMessages;

  template <class Result>
  Result& refuse(std::string_view direction) const {
    check_open();
    throw Fault("the stream is not open for " + std::string(direction));
  }
  void check_open() const;
  void release(Node& node);

  Channel channel_;
  Functor getc_{"getc", 1};
  Functor putc_{"putc", 1};
  bool delivers_text_ = false;
  Held text_;
};

/// Makes a stream on the channel and starts it reading `messages`.
ByteStream& open_stream(Node& node, Interface interface, Channel channel, Term messages);

/// The term `normal(Stream)` for a new stream on the channel.
Term opened(Node& node, Interface interface, Channel channel);

}  // namespace kl1::io
