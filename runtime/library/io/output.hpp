// Buffered output to a descriptor, a string, or one of stdio's standard streams.
//
// Writing only appends. What a descriptor will not take at once is sent between goals, when it can be, so a
// writer waits in make_room() and nowhere else. Standard output and error go straight to stdio, whose buffer
// `builtin:print` and inline C share, and they alone may block: the order of their text must not depend on
// how fast it is read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>

#include "kl1/node.hpp"
#include "library/io/descriptor.hpp"

namespace kl1::io {

class Output : public std::enable_shared_from_this<Output> {
 public:
  static constexpr std::size_t kBufferBytes = 65536;

  /// The descriptor must be non-blocking.
  Output(Node& node, std::string name, std::shared_ptr<Descriptor> descriptor);
  /// `file` is stdout or stderr.
  Output(Node& node, std::FILE* file);
  /// Collects text().
  explicit Output(Node& node);

  /// Waits until the buffer is not full. Throws Fault if writing has failed.
  Progress make_room() { return size_ - sent_ < kBufferBytes && error_ == 0 ? Progress::done() : drain(); }
  void write(std::string_view bytes);

  /// Each does as make_room() and write() do, or gives false if it is not as simple as copying.
  [[gnu::always_inline]] bool try_put(char byte) {
    if (size_ < quick_limit_) {
      buffer_[size_++] = byte;
      return true;
    }
#ifdef __GLIBC__
    // This is putc_unlocked() without its call for a full buffer.
    if (file_ != nullptr && !is_contended_ && file_->_IO_write_ptr < file_->_IO_write_end) {
      *file_->_IO_write_ptr++ = byte;
      return true;
    }
#endif
    return false;
  }
  [[gnu::always_inline]] bool try_write(std::string_view bytes) {
    if (size_ + bytes.size() >= quick_limit_) return file_ != nullptr && try_write_standard(bytes);
    std::memcpy(&buffer_[size_], bytes.data(), bytes.size());
    size_ += bytes.size();
    return true;
  }
  /// False if this is not a standard stream, or on a failure, which is left for check() to report.
  bool try_put_standard(char byte);

  /// Waits until all is sent or writing has failed. A failure of a standard stream is always a Fault.
  Progress flush();
  /// Whether writing has failed since this was last asked. Asking makes the failure the program's concern.
  bool take_failure();
  /// Throws Fault if writing has failed.
  void check();

  /// As ftell and fseek, after a flush.
  [[nodiscard]] std::int64_t tell() const;
  bool seek(std::int64_t offset, int whence);

  /// Null unless this is a standard stream.
  [[nodiscard]] std::FILE* file() const { return file_; }
  /// Whether other threads may write to file() too.
  [[nodiscard]] bool is_contended() const { return is_contended_; }
  [[nodiscard]] std::string_view text() const { return {buffer_.data(), size_}; }

 private:
  friend class PendingOutputs;

  bool try_write_standard(std::string_view bytes);
  void empty_buffer() { size_ = sent_ = quick_limit_ = 0; }
  Progress drain();
  bool send();
  [[noreturn]] void fail_standard() const;

  Node& node_;
  std::string name_;
  std::shared_ptr<Descriptor> descriptor_;
  std::FILE* file_ = nullptr;
  std::string buffer_;  ///< Only its first `size_` bytes are in use.
  std::size_t size_ = 0;
  std::size_t sent_ = 0;
  /// How far the buffer may fill with nothing else to do. 0 unless what is put there is sure to be sent.
  std::size_t quick_limit_ = 0;
  int error_ = 0;
  bool is_contended_ = false;
  bool is_listed_ = false;   ///< Among the node's PendingOutputs.
  bool is_blocked_ = false;  ///< PendingOutputs waits for it to be writable.
};

/// Throws Fault if that fails.
void flush_standard_output();

/// Sends what can be sent of all the node's output, as another process is about to run.
void flush_outputs(Node& node);
/// In a new process, forgets the output that the old one has yet to send.
void discard_outputs(Node& node);
/// Sends all the node's output, blocking if need be, as the run is ending. Throws Fault if some is lost.
void finish_outputs(Node& node);

}  // namespace kl1::io
