// Fills and moves an input buffer.
#include "library/io/input.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <utility>

#include "core/heap/limits.hpp"
#include "library/io/events.hpp"
#include "library/io/output.hpp"

namespace kl1::io {
namespace {

constexpr std::size_t kReadBytes = 65536;

Medium medium_of_standard_input() {
  struct stat status{};
  return fstat(STDIN_FILENO, &status) == 0 ? medium_of(status) : Medium::Device;
}

class StandardInput : public Service {
 public:
  explicit StandardInput(Node& /*node*/) {}
  /// A script's next command reads on from where the program stopped.
  void finish() override { input->give_back(); }

  std::shared_ptr<Input> input =
      std::make_shared<Input>("stdin", STDIN_FILENO, nullptr, medium_of_standard_input());
};

}  // namespace

Medium medium_of(const struct stat& status) {
  return S_ISREG(status.st_mode) || S_ISBLK(status.st_mode) ? Medium::File : Medium::Device;
}

Input::Input(std::string name, int descriptor, std::shared_ptr<Descriptor> owner, Medium medium)
    : name_(std::move(name)),
      descriptor_(descriptor),
      owner_(std::move(owner)),
      may_block_(medium != Medium::File),
      is_terminal_(medium == Medium::Device && isatty(descriptor) != 0) {
  is_conversation_ = medium == Medium::Conversation || is_terminal_;
}

Input::Input(std::string name, std::string contents) : name_(std::move(name)), buffer_(std::move(contents)) {}

std::shared_ptr<Input> Input::standard(Node& node) { return node.service<StandardInput>().input; }

bool Input::is_ready() const { return !may_block_ || io::is_ready(descriptor_, Readiness::Readable); }

Progress Input::fill(Node& node) {
  if (descriptor_ < 0) has_ended_ = true;
  if (has_ended_) return Progress::done();
  if (is_terminal_) flush_standard_output();
  // Asking first spares making a shared descriptor non-blocking, and waits for a named pipe's first writer.
  if (!is_ready()) {
    flush_standard_output();
    return node.service<Events>().await(descriptor_, Readiness::Readable);
  }

  std::array<char, kReadBytes> piece;
  const ssize_t count = ::read(descriptor_, piece.data(), piece.size());
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) {
    return node.service<Events>().await(descriptor_, Readiness::Readable);
  }
  // A peer that has gone away has no more to say, and must not bring a server down.
  if (count < 0 && errno != ECONNRESET) throw system_fault("read", name_);
  has_ended_ = count <= 0;

  buffer_.erase(0, next_);
  dropped_ += static_cast<std::int64_t>(std::exchange(next_, 0));
  const std::string_view bytes(piece.data(), has_ended_ ? 0 : static_cast<std::size_t>(count));
  if (buffer_.size() + bytes.size() > buffer_.capacity()) require_memory(buffer_.size());
  if (!decoder_) {
    buffer_ += bytes;
  } else if (has_ended_) {
    decoder_->finish(buffer_);
  } else {
    decoder_->decode(bytes, buffer_);
  }
  return Progress::done();
}

std::size_t Input::skip_whole_lines(std::size_t count) {
  std::string_view rest = available().substr(0, count);
  while (const std::size_t line = rest.find('\n') + 1) {
    rest.remove_prefix(line);
    next_ += line;
    ++lines_;
    column_ = 0;
  }
  return rest.size();
}

void Input::release_large_buffer() {
  constexpr std::size_t kLargeBytes = 256 * kReadBytes;
  if (descriptor_ < 0 || buffer_.capacity() < kLargeBytes || available().size() > 2 * kReadBytes) return;
  std::string(available()).swap(buffer_);
  dropped_ += static_cast<std::int64_t>(std::exchange(next_, 0));
}

void Input::make_room_in_front() {
  // Room in proportion keeps many pushes linear.
  next_ = buffer_.size() + 1;
  buffer_.insert(0, next_, '\0');
  dropped_ -= static_cast<std::int64_t>(next_);
}

syntax::Position Input::position() const {
  return {static_cast<std::uint32_t>(std::max<std::int64_t>(lines_, 0) + 1), column_ + 1};
}

std::int64_t Input::tell() const {
  if (descriptor_ < 0) return taken();
  const off_t position = decoder_ ? -1 : lseek(descriptor_, 0, SEEK_CUR);
  return position < 0 ? -1 : position - static_cast<std::int64_t>(available().size());
}

bool Input::seek(std::int64_t offset, int whence) {
  if (whence == SEEK_CUR) {
    if (decoder_) return false;
    offset -= static_cast<std::int64_t>(available().size());
  }
  const off_t position = descriptor_ < 0 ? -1 : lseek(descriptor_, offset, whence);
  if (position < 0) return false;
  buffer_.clear();
  next_ = 0;
  dropped_ = position;
  has_ended_ = false;
  if (position == 0) {
    lines_ = column_ = 0;
    decoder_.reset();
  }
  return true;
}

void Input::give_back() {
  if (!may_block_ && (!available().empty() || has_ended_)) seek(0, SEEK_CUR);
}

Progress Input::recognise_utf16(Node& node) {
  if (taken() != 0 || decoder_) return Progress::done();
  while (!has_ended_ && (available().empty() || available() == "\xFE" || available() == "\xFF")) {
    if (const Progress progress = fill(node); !progress.is_done()) return progress;
  }
  decoder_ = syntax::Utf16Decoder::for_mark(available());
  if (decoder_) {
    std::string text;
    decoder_->decode(available().substr(2), text);
    buffer_ = std::move(text);
    dropped_ = 0;
    next_ = 0;
  }
  return Progress::done();
}

}  // namespace kl1::io
