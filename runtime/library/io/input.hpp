// Buffered input from a descriptor or a string. Nothing here blocks: it gives a wait instead.
#pragma once

#include <sys/stat.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "kl1/node.hpp"
#include "library/io/descriptor.hpp"
#include "syntax/encoding.hpp"
#include "syntax/expr.hpp"

namespace kl1::io {

/// What is behind a descriptor.
enum class Medium : std::uint8_t {
  File,          ///< It never makes a reader wait.
  Device,        ///< Or a pipe from outside.
  Conversation,  ///< A read of several bytes gives what has come, rather than waiting for all.
};

/// File or Device.
Medium medium_of(const struct stat& status);

class Input {
 public:
  /// `owner` may be null, for a descriptor that must stay open. A terminal is always a conversation.
  Input(std::string name, int descriptor, std::shared_ptr<Descriptor> owner, Medium medium);
  Input(std::string name, std::string contents);

  /// The node's one buffer for standard input.
  static std::shared_ptr<Input> standard(Node& node);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_conversation() const { return is_conversation_; }
  /// The bytes that are buffered. Valid until the next change.
  [[nodiscard]] std::string_view available() const {
    return {buffer_.data() + next_, buffer_.size() - next_};
  }
  /// Whether a read has met the end, so that what is available is all there is.
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] bool is_at_end() const { return has_ended_ && available().empty(); }
  /// Makes more bytes available or meets the end, or else waits.
  Progress fill(Node& node);
  /// Whether fill() would not wait.
  [[nodiscard]] bool is_ready() const;

  /// The next byte, which must be available.
  unsigned char take() {
    const auto byte = static_cast<unsigned char>(buffer_[next_++]);
    if (byte == '\n') {
      ++lines_;
      column_ = 0;
    } else if ((byte & 0xC0) != 0x80) {
      ++column_;
    }
    return byte;
  }
  void skip(std::size_t count) {
    if (count > kFewBytes) count = skip_whole_lines(count);
    for (; count > 0; --count) take();
  }
  void push_back(char byte) {
    if (next_ == 0) make_room_in_front();
    try_push_back(byte);
  }
  /// False if the buffer would have to grow.
  bool try_push_back(char byte) {
    if (next_ == 0) return false;
    buffer_[--next_] = byte;
    if (byte == '\n') --lines_;
    if (column_ > 0) --column_;
    return true;
  }

  /// Frees a buffer that one long read has made large, and has nearly emptied.
  void release_large_buffer();

  /// How many bytes have been taken.
  [[nodiscard]] std::int64_t taken() const { return dropped_ + static_cast<std::int64_t>(next_); }
  /// Whether the program opened it and reads it unconverted. Then taken() is the position, unless a writer or
  /// a forked process shares the descriptor.
  [[nodiscard]] bool is_private_file() const { return owner_ && !may_block_ && !decoder_; }
  [[nodiscard]] std::int64_t lines() const { return lines_; }
  [[nodiscard]] syntax::Position position() const;

  /// As ftell and fseek.
  [[nodiscard]] std::int64_t tell() const;
  bool seek(std::int64_t offset, int whence);
  /// Moves a file's position back to the next byte to be taken, so that someone else can go on from there.
  void give_back();

  /// If the input starts with a UTF-16 byte order mark, converts all of it to UTF-8 from now on.
  Progress recognise_utf16(Node& node);

 private:
  static constexpr std::size_t kFewBytes = 16;

  /// Skips the whole lines among so many bytes, and gives the number of bytes left.
  std::size_t skip_whole_lines(std::size_t count);
  void make_room_in_front();

  std::string name_;
  int descriptor_ = -1;
  std::shared_ptr<Descriptor> owner_;
  bool is_conversation_ = false;
  bool may_block_ = false;
  bool is_terminal_ = false;
  bool has_ended_ = false;
  std::string buffer_;
  std::size_t next_ = 0;
  std::int64_t dropped_ = 0;  ///< The bytes that came before the buffer.
  std::int64_t lines_ = 0;
  std::uint32_t column_ = 0;
  std::optional<syntax::Utf16Decoder> decoder_;
};

}  // namespace kl1::io
