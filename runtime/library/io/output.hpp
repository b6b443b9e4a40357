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
  Progress make_room() {
    return buffer_.size() - sent_ < kBufferBytes && error_ == 0 ? Progress::done() : drain();
  }
  void put(char byte) {
    if (is_listed_) {
      buffer_ += byte;
    } else if (file_ == nullptr) {
      write({&byte, 1});
    } else if (std::putc(byte, file_) == EOF) {
      fail_standard();
    }
  }
  void write(std::string_view bytes);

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
  [[nodiscard]] const std::string& text() const { return buffer_; }

 private:
  friend class PendingOutputs;

  Progress drain();
  bool send();
  [[noreturn]] void fail_standard() const;

  Node& node_;
  std::string name_;
  std::shared_ptr<Descriptor> descriptor_;
  std::FILE* file_ = nullptr;
  std::string buffer_;
  std::size_t sent_ = 0;
  int error_ = 0;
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
