// The shells that run commands for `system`. None outlives the run, and nor does what it has started.
#pragma once

#include <sys/types.h>

#include <optional>

#include "library/io/descriptor.hpp"

namespace kl1::io {

class Shell {
 public:
  /// Takes charge of a child process.
  explicit Shell(pid_t process);
  /// Kills the shell and its descendants, unless it has ended.
  ~Shell();
  Shell(const Shell&) = delete;
  Shell& operator=(const Shell&) = delete;

  /// Its wait status, once it has ended, or -1 if something else has reaped it. Gives that only once.
  std::optional<int> take_status();
  /// Readable once it has ended. There is none on kernels before 5.3.
  [[nodiscard]] const Descriptor& ended() const { return ended_; }

  /// For a process that is about to end without waiting for its nodes. Any thread may call it.
  static void kill_all();

 private:
  pid_t process_;
  Descriptor ended_;
};

}  // namespace kl1::io
