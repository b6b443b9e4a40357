// A thread to run nodes on.
#pragma once

#include <pthread.h>

#include <cerrno>
#include <csignal>
#include <cstddef>
#include <functional>
#include <system_error>
#include <utility>

#include "core/heap/limits.hpp"
#include "kl1/error.hpp"

namespace kl1 {

/// A thread with a stack of known size, which std::thread cannot give. It is joined when destroyed.
class NodeThread {
 public:
  /// It is one of `threads` that the run starts.
  NodeThread(std::size_t threads, std::function<void()> body) : body_(std::move(body)) {
    economise_on_arenas();
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, affordable_stack(kStackBytes, kLeastStackBytes, threads));
    const int error = pthread_create(&thread_, &attributes, enter, this);
    pthread_attr_destroy(&attributes);
    // A limit on the number of threads gives the same code.
    if (error == EAGAIN && are_mappings_limited() && nearest_limit().room() < 2 * kStackBytes)
      throw std::bad_alloc();
    if (error != 0) throw Fault("cannot start a node's thread: " + std::generic_category().message(error));
  }
  ~NodeThread() { pthread_join(thread_, nullptr); }
  NodeThread(const NodeThread&) = delete;
  NodeThread& operator=(const NodeThread&) = delete;

 private:
  static constexpr std::size_t kStackBytes = std::size_t{64} << 20;
  /// Goals take up to half, and reading the most deeply nested term must fit in the rest.
  static constexpr std::size_t kLeastStackBytes = std::size_t{12} << 20;

  static void* enter(void* self) {
    // A host may have blocked every signal, but a heap that is mapped on demand needs this one.
    sigset_t faults;
    sigemptyset(&faults);
    sigaddset(&faults, SIGSEGV);
    pthread_sigmask(SIG_UNBLOCK, &faults, nullptr);
    static_cast<NodeThread*>(self)->body_();
    return nullptr;
  }

  std::function<void()> body_;
  pthread_t thread_{};
};

}  // namespace kl1
