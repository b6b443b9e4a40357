// Sends buffered output, and sees to it that none is lost without a word.
#include "library/io/output.hpp"

#include <algorithm>
#include <chrono>
#include <csignal>
#include <utility>
#include <vector>

#include "core/heap/limits.hpp"
#include "library/io/events.hpp"

namespace kl1::io {
namespace {

constexpr std::size_t kFirstBytes = 256;

/// Makes a write fail rather than kill the process. Unlike an ignored signal, a handler is not inherited by
/// the commands that the program runs.
void disarm(int signal) {
  // An embedded node has blocked the signal, since its host's handlers are not for it to change.
  sigset_t blocked;
  if (pthread_sigmask(SIG_BLOCK, nullptr, &blocked) == 0 && sigismember(&blocked, signal) == 1) return;
  struct sigaction action{};
  if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) return;
  action.sa_handler = [](int) {};
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

/// The outputs with something to send or a failure to report. They outlive streams that the program drops.
class PendingOutputs : public Service {
 public:
  explicit PendingOutputs(Node& node) : events_(node.service<Events>()) {
    disarm(SIGPIPE);
    disarm(SIGXFSZ);
  }

  void add(Output& output) {
    output.is_listed_ = true;
    outputs_.push_back(output.shared_from_this());
  }

  /// Lets go at once of an output that has nothing to send, so that closing its stream closes its descriptor.
  void release(Output& output) {
    if (!std::exchange(output.is_listed_, false)) return;
    std::erase_if(outputs_, [&output](const auto& listed) { return listed.get() == &output; });
  }

  void poll() override {
    std::erase_if(outputs_, [this](const std::shared_ptr<Output>& output) {
      if (output->is_blocked_) return false;
      if (!output->send()) {
        output->is_blocked_ = true;
        events_.when_ready(output->descriptor_->number(), Readiness::Writable,
                           [output] { output->is_blocked_ = false; });
        return false;
      }
      output->is_listed_ = output->error_ != 0;
      return !output->is_listed_;
    });
  }

  [[nodiscard]] bool expects_events() const override {
    return std::ranges::any_of(outputs_, [](const auto& output) { return output->is_blocked_; });
  }

  void discard() {
    for (const auto& output : outputs_) {
      output->empty_buffer();
      output->error_ = 0;
    }
  }

  void finish() override {
    // The reader may be this very program, which reads no more.
    constexpr std::chrono::seconds kPatience(5);
    // After a signal there is little time, so no output may wait behind a blocked one.
    for (const auto& output : outputs_) output->send();
    for (const auto& output : outputs_) {
      while (!output->send()) {
        if (!is_ready(output->descriptor_->number(), Readiness::Writable, kPatience))
          output->error_ = ETIMEDOUT;
      }
    }
    flush_standard_output();
    for (const auto& output : outputs_) output->check();
  }

 private:
  Events& events_;
  std::vector<std::shared_ptr<Output>> outputs_;
};

Output::Output(Node& node, std::string name, std::shared_ptr<Descriptor> descriptor)
    : node_(node), name_(std::move(name)), descriptor_(std::move(descriptor)) {}

Output::Output(Node& node, std::FILE* file)
    : node_(node),
      name_(file == stdout ? "stdout" : "stderr"),
      file_(file),
      is_contended_(node.node_count() > 1 || node.options().is_embedded) {
  node.service<PendingOutputs>();
}

Output::Output(Node& node) : node_(node) {}

void Output::write(std::string_view bytes) {
  if (file_ != nullptr) {
    if (!try_write_standard(bytes)) check();
    return;
  }
  if (size_ + bytes.size() >= buffer_.size()) {
    if (!descriptor_) node_.heap().require_room(size_ + bytes.size());
    const std::size_t larger = std::max(2 * size_, size_ + bytes.size()) + kFirstBytes;
    require_memory(larger);
    buffer_.resize(larger);
  }
  size_ += bytes.copy(&buffer_[size_], bytes.size());
  if (descriptor_ && !is_listed_) node_.service<PendingOutputs>().add(*this);
  if (error_ == 0)
    quick_limit_ = descriptor_ ? std::min(buffer_.size(), sent_ + kBufferBytes) : buffer_.size();
}

bool Output::try_put_standard(char byte) {
  if (file_ == nullptr) return false;
  if ((is_contended_ ? std::putc(byte, file_) : putc_unlocked(byte, file_)) != EOF) return true;
  error_ = errno;
  return false;
}

/// A failure is left for check() to report.
bool Output::try_write_standard(std::string_view bytes) {
  const auto write = is_contended_ ? std::fwrite : fwrite_unlocked;
  if (write(bytes.data(), 1, bytes.size(), file_) == bytes.size()) return true;
  error_ = errno;
  return false;
}

/// False if it would block. After a failure the rest is dropped.
bool Output::send() {
  quick_limit_ = 0;
  while (sent_ < size_ && error_ == 0) {
    const ssize_t count = ::write(descriptor_->number(), buffer_.data() + sent_, size_ - sent_);
    if (count >= 0) {
      sent_ += static_cast<std::size_t>(count);
    } else if (errno == EAGAIN) {
      if (sent_ > size_ / 2) {
        std::memmove(buffer_.data(), &buffer_[sent_], size_ - sent_);
        size_ -= std::exchange(sent_, 0);
      }
      return false;
    } else if (errno != EINTR) {
      error_ = errno;
    }
  }
  empty_buffer();
  return true;
}

Progress Output::flush() {
  if (file_ != nullptr && std::fflush(file_) != 0) fail_standard();
  if (!descriptor_ || !is_listed_) return Progress::done();
  if (!send()) return node_.service<Events>().await(descriptor_->number(), Readiness::Writable);
  if (error_ == 0) node_.service<PendingOutputs>().release(*this);
  return Progress::done();
}

Progress Output::drain() {
  const Progress progress = flush();
  check();
  return progress;
}

bool Output::take_failure() {
  if (std::exchange(error_, 0) == 0) return false;
  empty_buffer();
  node_.service<PendingOutputs>().release(*this);
  return true;
}

void Output::check() {
  if (const int error = std::exchange(error_, 0)) throw system_fault("write to", name_, error);
}

void Output::fail_standard() const { throw system_fault("write to", name_); }

std::int64_t Output::tell() const {
  if (file_ != nullptr) return ftello(file_);
  return descriptor_ ? lseek(descriptor_->number(), 0, SEEK_CUR) : static_cast<std::int64_t>(size_);
}

bool Output::seek(std::int64_t offset, int whence) {
  if (file_ != nullptr) return fseeko(file_, offset, whence) == 0;
  return descriptor_ && lseek(descriptor_->number(), offset, whence) >= 0;
}

void flush_standard_output() {
  if (std::fflush(stdout) != 0) throw system_fault("write to", "stdout");
}

void flush_outputs(Node& node) {
  flush_standard_output();
  node.service<PendingOutputs>().poll();
}

void discard_outputs(Node& node) { node.service<PendingOutputs>().discard(); }

void finish_outputs(Node& node) { node.service<PendingOutputs>().finish(); }

}  // namespace kl1::io
