// A thread that interrupts a node when a descriptor is readable, since a busy node looks at nothing.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "kl1/node.hpp"
#include "library/io/descriptor.hpp"

namespace kl1::io {

class Watcher {
 public:
  Watcher(Node& node, int descriptor);
  ~Watcher();
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;

  /// Whether it has interrupted the node. It does so only once until rearm().
  [[nodiscard]] bool has_fired() const { return fired_.load(); }
  void rearm();

 private:
  void watch(Node& node, int descriptor);

  Descriptor stop_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> fired_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace kl1::io
