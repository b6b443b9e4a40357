// A thread to run nodes on.
#pragma once

#include <pthread.h>

#include <cstddef>
#include <functional>
#include <system_error>
#include <utility>

#include "kl1/error.hpp"

namespace kl1 {

/// A thread with a stack of known size, which std::thread cannot give. It is joined when destroyed.
class NodeThread {
 public:
  explicit NodeThread(std::function<void()> body) : body_(std::move(body)) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    const int error = pthread_create(&thread_, &attributes, enter, this);
    pthread_attr_destroy(&attributes);
    if (error != 0) throw Fault("cannot start a node's thread: " + std::generic_category().message(error));
  }
  ~NodeThread() { pthread_join(thread_, nullptr); }
  NodeThread(const NodeThread&) = delete;
  NodeThread& operator=(const NodeThread&) = delete;

 private:
  static constexpr std::size_t kStackBytes = std::size_t{64} << 20;

  static void* enter(void* self) {
    static_cast<NodeThread*>(self)->body_();
    return nullptr;
  }

  std::function<void()> body_;
  pthread_t thread_{};
};

}  // namespace kl1
