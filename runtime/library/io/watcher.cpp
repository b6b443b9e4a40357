// The watcher's thread.
#include "library/io/watcher.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <array>

namespace kl1::io {

Watcher::Watcher(Node& node, int descriptor) : stop_(eventfd(0, EFD_CLOEXEC)) {
  if (!stop_) throw system_fault("wait for events");
  thread_ = std::thread([this, &node, descriptor] { watch(node, descriptor); });
}

Watcher::~Watcher() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  eventfd_write(stop_.number(), 1);
  thread_.join();
}

void Watcher::rearm() {
  {
    const std::lock_guard lock(mutex_);
    fired_ = false;
  }
  changed_.notify_one();
}

void Watcher::watch(Node& node, int descriptor) {
  for (;;) {
    std::array<pollfd, 2> watched{{{descriptor, POLLIN, 0}, {stop_.number(), POLLIN, 0}}};
    if (::poll(watched.data(), watched.size(), -1) <= 0) continue;
    std::unique_lock lock(mutex_);
    if (stopping_) return;
    fired_ = true;
    node.interrupt();
    changed_.wait(lock, [this] { return stopping_ || !fired_; });
  }
}

}  // namespace kl1::io
