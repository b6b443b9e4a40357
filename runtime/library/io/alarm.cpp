#include "library/io/alarm.hpp"

#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

namespace kl1::io {

/// The thread, which lasts while any alarm does.
class Alarm::Ringer {
 public:
  static std::shared_ptr<Ringer> shared() {
    static std::mutex mutex;
    static std::weak_ptr<Ringer> current;
    const std::lock_guard lock(mutex);
    std::shared_ptr<Ringer> ringer = current.lock();
    if (!ringer) current = ringer = std::make_shared<Ringer>();
    return ringer;
  }

  Ringer() : thread_([this] { run(); }) {}
  ~Ringer() {
    {
      const std::lock_guard lock(mutex_);
      is_stopping_ = true;
    }
    changed_.notify_one();
    thread_.join();
  }
  Ringer(const Ringer&) = delete;
  Ringer& operator=(const Ringer&) = delete;

  void set(Alarm& alarm, Node::Time time) {
    const std::lock_guard lock(mutex_);
    times_[&alarm] = time;
    if (time < next_look_) changed_.notify_one();
  }

  void remove(Alarm& alarm) {
    const std::lock_guard lock(mutex_);
    times_.erase(&alarm);
  }

 private:
  void run() {
    for (std::unique_lock lock(mutex_); !is_stopping_;) {
      const Node::Time now = Node::Time::clock::now();
      next_look_ = Node::Time::max();
      for (auto& [alarm, time] : times_) {
        if (time <= now) {
          time = Node::Time::max();
          alarm->has_rung_ = true;
          alarm->node_.interrupt();
        }
        next_look_ = std::min(next_look_, time);
      }
      if (next_look_ == Node::Time::max()) {
        changed_.wait(lock);
      } else {
        changed_.wait_until(lock, next_look_);
      }
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<Alarm*, Node::Time> times_;
  Node::Time next_look_ = Node::Time::max();
  bool is_stopping_ = false;
  std::thread thread_;
};

Alarm::Alarm(Node& node) : node_(node), ringer_(Ringer::shared()) {}

Alarm::~Alarm() { ringer_->remove(*this); }

void Alarm::ring_by(Node::Time time) {
  if (time >= set_for_) return;
  set_for_ = time;
  ringer_->set(*this, time);
}

}  // namespace kl1::io
