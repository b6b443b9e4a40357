// One run of an embedded runtime: its nodes, the host's commands on their way to them, and the host's waits.
//
// Every command passes through node 0, which counts those for other nodes as messages. So the search for the
// end of the run, which here only finds that the nodes are quiet, knows of them.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "embed/value_body.hpp"
#include "kl1/run.hpp"

namespace kl1::detail {

class Port;

using Command = std::function<void(Port&)>;
using Deadline = std::optional<std::chrono::steady_clock::time_point>;

Deadline deadline_after(Timeout timeout);
Report report_of(const Outcome& outcome, Status status);
Report timed_out();

class Session : public std::enable_shared_from_this<Session> {
 public:
  struct Letter {
    std::size_t node;
    Command command;
  };

  /// The program and the options must last until join().
  Session(const Program& program, const RunOptions& options, std::size_t process_stack_bytes);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  void launch();
  void cancel();
  /// Waits for the threads, once the run has ended, and frees the nodes.
  void join();
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  /// Whether the run has ended, and the host knows.
  [[nodiscard]] bool is_spent();

  [[nodiscard]] Value variable(std::size_t node);
  /// Does nothing if the run has ended.
  void post(std::size_t node, Command command);
  /// Does the work while every node waits. False, without doing it, if the run has ended.
  bool pause(const std::function<void()>& work);
  /// While there are any, quiet nodes are not a deadlock.
  void add_promises(int count);

  /// Blocks until `is_ready`, which is asked under the lock, or says why it will not be.
  Report await(const std::function<bool()>& is_ready, Deadline deadline, bool may_deadlock = true);
  /// The same for the goals' end.
  Report await_goals(Deadline deadline);
  /// Changes, under the lock, what somebody may be waiting for. No Value may be destroyed there.
  template <class Change>
  void update(const Change& change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }

  // For the ports.

  [[nodiscard]] std::size_t process_stack_bytes() const { return process_stack_bytes_; }
  std::vector<Letter> take_mail(std::size_t node);
  void forward(Letter letter);
  void release(std::size_t node, Held held);
  std::vector<Held> take_released(std::size_t node);
  /// Blocks a node while the condition holds and the host wants nothing else.
  void stall(std::size_t node, const std::function<bool()>& condition);

 private:
  struct Machine;

  void deliver(std::size_t node, Letter letter);
  void run_node(std::size_t index);
  void note_quiet();
  void note_end();
  /// Gives Status::Deadlock, with no more said, if the nodes are quiet.
  Report block(const std::function<bool()>& is_ready, Deadline deadline, bool may_deadlock);
  Report find_stuck_goals();

  const Program& program_;
  const RunOptions& options_;
  std::size_t process_stack_bytes_;
  std::unique_ptr<Machine> machine_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::vector<Letter>> mail_;  ///< By node.
  std::optional<Report> ending_;
  std::atomic<bool> has_ended_ = false;  ///< The same, for reading without the lock.
  bool was_reported_ = false;
  bool is_quiet_ = false;
  int promises_ = 0;
  int blocked_hosts_ = 0;

  std::mutex release_mutex_;
  std::vector<std::vector<Held>> released_;  ///< By node.
};

}  // namespace kl1::detail
