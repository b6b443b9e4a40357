#include "launch/run/node_group.hpp"

#include <algorithm>
#include <new>
#include <string>
#include <utility>

#include "core/heap/limits.hpp"
#include "core/scheduler/commons.hpp"
#include "core/scheduler/inspector.hpp"
#include "core/scheduler/turns.hpp"
#include "debug/rejection.hpp"

namespace kl1 {

void NodeGroup::make_nodes(const Program& program, const RunOptions& options, std::size_t process,
                           std::size_t processes) {
  summaries_.assign(options.nodes, Summary{.nodes = {NodeStats()}});
  const auto commons = std::make_shared<Commons>();
  commons->explainer = {debug::explain_rejection, debug::advice_for};
  for (std::size_t index = 0; index < options.nodes; ++index) {
    const auto id = static_cast<NodeId>(process * options.nodes + index);
    Node& node = *nodes_.emplace_back(std::make_unique<Node>(id, program, options, processes, commons));
    node.heap().on_request([&node] { node.interrupt(); });
  }
}

void NodeGroup::guard(const std::function<void()>& step) {
  try {
    step();
  } catch (Outcome& outcome) {
    end_early(std::move(outcome));
  } catch (const std::bad_alloc& shortage) {
    end_early({kExitFailed, "error: " + explain_shortage(shortage) + "\n", true});
  } catch (const std::exception& error) {
    end_early({kExitFailed, std::string("error: ") + error.what() + "\n"});
  } catch (...) {
    end_early({kExitFailed, "error: C++ code threw something that is not a std::exception\n"});
  }
}

void NodeGroup::end_early(Outcome outcome) {
  {
    const std::lock_guard lock(mutex_);
    if (ending_.early_end) return;
    ending_.early_end = std::move(outcome);
    ending_.early_end_time = std::chrono::system_clock::now().time_since_epoch();
  }
  stop(true);
}

void NodeGroup::stop(bool is_early) {
  {
    const std::lock_guard lock(mutex_);
    has_ended_early_ |= is_early;
    if (std::exchange(is_stopping_, true)) return;
  }
  for (const auto& node : nodes_) node->stop();
  on_stop_();
}

bool NodeGroup::is_stopping() const {
  const std::lock_guard lock(mutex_);
  return is_stopping_;
}

bool NodeGroup::has_ended_early() const {
  const std::lock_guard lock(mutex_);
  return has_ended_early_;
}

bool NodeGroup::has_running_node() const {
  const std::lock_guard lock(mutex_);
  return stopped_nodes_ < nodes_.size();
}

void NodeGroup::conclude(std::size_t index) {
  Node& node = *nodes_[index];
  Summary summary;
  std::optional<PostmortemGoal> postmortem;
  guard([&] {
    if (!has_ended_early()) summary.stuck = debug::WaitGraph::of(node);
    if (const Recorder* recorder = Inspector(node).recorder())
      summary.records = debug::Records::of(*recorder);
    summary.nodes = {NodeStats::of(node)};
    postmortem = PostmortemGoal::left_on(node);
  });
  {
    const std::lock_guard lock(mutex_);
    ++stopped_nodes_;
    summaries_[index] = std::move(summary);
    if (postmortem && (!postmortem_ || postmortem->registered > postmortem_->registered)) {
      ending_.postmortem_time = postmortem->registered;
      postmortem_ = std::move(postmortem);
    }
  }
  guard([&] { Turns(node).finish(); });
  node.heap().leave_budget();
}

Summary NodeGroup::summary() const {
  const std::lock_guard lock(mutex_);
  Summary all = ending_;
  for (const Summary& summary : summaries_) all.add(summary);
  return all;
}

std::optional<PostmortemGoal> NodeGroup::take_postmortem() {
  const std::lock_guard lock(mutex_);
  return std::exchange(postmortem_, std::nullopt);
}

}  // namespace kl1
