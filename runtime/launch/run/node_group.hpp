// The nodes of one process, and how their run has ended so far. Any thread may end it.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "kl1/node.hpp"
#include "launch/run/summary.hpp"
#include "library/builtins/postmortem.hpp"

namespace kl1 {

class NodeGroup {
 public:
  /// `on_stop` is called when the nodes are first told to stop.
  explicit NodeGroup(std::function<void()> on_stop) : on_stop_(std::move(on_stop)) {}

  void make_nodes(const Program& program, const RunOptions& options, std::size_t process,
                  std::size_t processes);
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  /// Counts from the process's first node.
  Node& operator[](std::size_t index) { return *nodes_[index]; }

  /// Runs `step`, and ends the run if it throws.
  void guard(const std::function<void()>& step);
  void end_early(Outcome outcome);
  /// Stops the nodes. If `is_early`, the run was cut short, here or elsewhere, and goals may be half run.
  void stop(bool is_early);
  [[nodiscard]] bool is_stopping() const;
  [[nodiscard]] bool has_ended_early() const;

  /// On its own thread, once the node has stopped: notes what it leaves, and finishes it.
  void conclude(std::size_t index);
  /// Whether some node has yet to reach conclude().
  [[nodiscard]] bool has_running_node() const;
  /// Of the nodes that have concluded.
  [[nodiscard]] Summary summary() const;
  std::optional<PostmortemGoal> take_postmortem();

 private:
  std::function<void()> on_stop_;
  std::vector<std::unique_ptr<Node>> nodes_;

  mutable std::mutex mutex_;
  bool is_stopping_ = false;
  bool has_ended_early_ = false;
  std::size_t stopped_nodes_ = 0;
  Summary ending_;
  std::vector<Summary> summaries_;  ///< For each node.
  std::optional<PostmortemGoal> postmortem_;
};

}  // namespace kl1
