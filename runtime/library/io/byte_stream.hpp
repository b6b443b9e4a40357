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
#include "library/io/spare.hpp"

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
  static Channel on(Node& node, std::string name, Descriptor descriptor, Access access, Medium medium);
};

class ByteStream : public Consumer {
 public:
  ByteStream(Heap& heap, Channel channel, Interface interface = Interface::Bytes);

  static const Operations& messages();

  /// Consumer::attach, with short cuts.
  void start(Node& node, Term messages);
  // The short cuts, for Feed. They are in short_cuts.cpp.
  bool try_simple(Term message);
  bool try_receive(Node& node, Term message);
  [[nodiscard]] Term first_input(Term message) const;

  [[nodiscard]] std::string_view name() const override { return channel_.name; }
  Progress receive(Node& node, Term message) override;
  Progress close(Node& node) override;
  [[nodiscard]] bool must_be_closed() const final { return interface_ != Interface::Bytes; }

  /// Each throws Fault if the stream is not open for that.
  Input& input() { return channel_.input ? *channel_.input : refuse<Input>("input"); }
  Output& output() {
    if (channel_.shares_position) channel_.input->give_back();
    return channel_.output ? *channel_.output : refuse<Output>("output");
  }
  /// As Input::fill, once what was written before has been sent on its way.
  Progress fill(Node& node);
  Progress put(std::int64_t byte);
  Progress write(std::string_view bytes);
  Progress flush();

  /// Has close() unify `text` with all that was written.
  void deliver_text_to(Term text);
  /// Has close() leave a stream on a standard file there, unless the program has changed it.
  void return_to(Spare<ByteStream>& spare) { spare_ = &spare; }

 protected:
  [[nodiscard]] Interface interface() const { return interface_; }
  void forbid_reuse() { spare_ = nullptr; }
  [[nodiscard]] virtual const Operations& accepted() const { return messages(); }

 private:
  friend struct ByteMessages;

  /// Those of the messages with short cuts.
  struct Names {
    Functor getc{"getc", 1};
    Functor ungetc{"ungetc", 1};
    Functor fread{"fread", 2};
    Functor feof{"feof", 1};
    Functor linecount{"linecount", 1};
    Functor putc{"putc", 1};
    Functor fwrite{"fwrite", 1};
    Functor fwrite_counting{"fwrite", 2};
    Functor sync{"sync", 1};
    Term nl = Term::atom("nl");
  };
  static const Names& common_names();

  template <class Result>
  Result& refuse(std::string_view direction) const {
    check_open();
    throw Fault("the stream is not open for " + std::string(direction));
  }
  template <class Put>
  bool try_byte(Term message, Put put) const;
  bool try_fread(Heap& heap, Term message) const;
  void check_open() const;
  void release(Node& node);

  Channel channel_;
  Names names_;
  Output* quick_output_;  ///< The channel's, unless a write must first move the input's position.
  Spare<ByteStream>* spare_ = nullptr;
  Interface interface_;
  bool delivers_text_ = false;
  Held text_;
};

/// Makes a stream on the channel and starts it reading `messages`.
ByteStream& open_stream(Node& node, Interface interface, Channel channel, Term messages);

/// The term `normal(Stream)` for a new stream on the channel.
Term opened(Node& node, Interface interface, Channel channel);

}  // namespace kl1::io
