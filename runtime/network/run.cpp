// Runs a program's nodes, each on a thread of its own, and makes one outcome of how they ended.
#include "kl1/run.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <mutex>
#include <new>
#include <optional>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "builtins/postmortem.hpp"
#include "kl1/node.hpp"
#include "network/network.hpp"
#include "network/thread_transport.hpp"

namespace kl1 {
namespace {

constexpr std::size_t kStackBytes = std::size_t{64} << 20;
constexpr std::size_t kMaxReportedGoals = 10;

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
  static void* enter(void* self) {
    static_cast<NodeThread*>(self)->body_();
    return nullptr;
  }

  std::function<void()> body_;
  pthread_t thread_{};
};

/// The goals that one node left waiting.
struct StuckGoals {
  std::size_t count = 0;
  std::vector<std::string> first_lines;
};

class Run {
 public:
  Run(const Program& program, const RunOptions& options)
      : program_(program),
        options_(options),
        fabric_(options.nodes, [this](NodeId id) { nodes_[static_cast<std::size_t>(id)]->interrupt(); }),
        stuck_(options.nodes) {}

  Outcome execute(const std::function<void(Node&)>& start) {
    {
      std::vector<std::unique_ptr<NodeThread>> threads;
      guard([&] {
        make_nodes();
        threads.reserve(nodes_.size());
        // Node 0 starts last, so that no goal runs unless every thread could be made.
        for (std::size_t index = nodes_.size(); index-- > 0;) {
          threads.push_back(std::make_unique<NodeThread>([this, index, &start] { run_node(index, start); }));
        }
      });
    }
    return first_outcome_ ? *first_outcome_ : deadlock_outcome();
  }

  /// The goal that was registered last on any node. `unix:exit`, which has no report, forgoes it.
  std::optional<PostmortemGoal> take_postmortem() {
    if (first_outcome_ && first_outcome_->report.empty()) return std::nullopt;
    return std::move(postmortem_);
  }

 private:
  void make_nodes() {
    for (std::uint32_t index = 0; index < options_.nodes; ++index) {
      Node& node = *nodes_.emplace_back(std::make_unique<Node>(NodeId{index}, program_, options_));
      if (options_.nodes > 1) node.install(std::make_unique<Network>(node, fabric_.connect(node.id())));
    }
  }

  void run_node(std::size_t index, const std::function<void(Node&)>& start) {
    Node& node = *nodes_[index];
    guard([&] {
      node.run(index == 0 ? start : [](Node&) {});
      // A node that was stopped by an error may have goals half run.
      if (!has_ended_early()) stuck_[index] = find_stuck_goals(node);
    });
    guard([&] { note_postmortem(PostmortemGoal::left_on(node)); });
    guard([&] { node.finish(); });
    if (getpid() != process_) exit_forked_process();
  }

  /// A process that the program forked has only the node's thread, and so nobody to return the outcome to.
  [[noreturn]] void exit_forked_process() {
    const Outcome outcome = first_outcome_ ? *first_outcome_ : deadlock_outcome();
    std::fflush(nullptr);
    std::fputs(outcome.report.c_str(), stderr);
    _exit(outcome.status);
  }

  /// Runs `step`, and ends the run if it throws.
  void guard(const std::function<void()>& step) {
    try {
      step();
    } catch (Outcome& outcome) {
      end_early(std::move(outcome));
    } catch (const std::bad_alloc&) {
      end_early({kExitFailed, "error: out of memory\n"});
    } catch (const std::exception& error) {
      end_early({kExitFailed, std::string("error: ") + error.what() + "\n"});
    }
  }

  void end_early(Outcome outcome) {
    const std::lock_guard lock(outcome_mutex_);
    if (first_outcome_) return;
    first_outcome_ = std::move(outcome);
    for (const auto& node : nodes_) node->stop();
  }

  void note_postmortem(std::optional<PostmortemGoal> goal) {
    const std::lock_guard lock(outcome_mutex_);
    if (goal && (!postmortem_ || goal->registered > postmortem_->registered)) postmortem_ = std::move(goal);
  }

  bool has_ended_early() {
    const std::lock_guard lock(outcome_mutex_);
    return first_outcome_.has_value();
  }

  static StuckGoals find_stuck_goals(Node& node) {
    const std::vector<Goal*> goals = node.stuck_goals();
    const std::string where =
        node.node_count() > 1 ? " on node " + std::to_string(static_cast<std::uint32_t>(node.id())) : "";
    StuckGoals stuck{.count = goals.size()};
    for (Goal* goal : std::span(goals).first(std::min(goals.size(), kMaxReportedGoals))) {
      stuck.first_lines.push_back(goal->predicate->place.prefix() + "error: deadlock: " +
                                  node.describe_goal(*goal->predicate, goal->arguments()) +
                                  " waits for ever" + where + "\n");
    }
    return stuck;
  }

  [[nodiscard]] Outcome deadlock_outcome() const {
    Outcome outcome;
    std::size_t total = 0;
    std::size_t shown = 0;
    for (const StuckGoals& stuck : stuck_) {
      total += stuck.count;
      for (const std::string& line : stuck.first_lines) {
        if (shown == kMaxReportedGoals) break;
        outcome.report += line;
        ++shown;
      }
    }
    if (const std::size_t more = total - shown; more > 0) {
      outcome.report += "note: " + std::to_string(more) +
                        (more == 1 ? " more goal waits" : " more goals wait") + " for ever\n";
    }
    if (total > 0) outcome.status = kExitDeadlock;
    return outcome;
  }

  const Program& program_;
  const RunOptions& options_;
  ThreadFabric fabric_;
  std::vector<std::unique_ptr<Node>> nodes_;
  std::vector<StuckGoals> stuck_;
  pid_t process_ = getpid();
  std::mutex outcome_mutex_;
  std::optional<Outcome> first_outcome_;
  std::optional<PostmortemGoal> postmortem_;
};

}  // namespace

Outcome run(const Program& program, const RunOptions& options, const std::function<void(Node&)>& start) {
  if (options.nodes < 1 || options.nodes > kMaxNodes) {
    return {kExitBadInput,
            "error: the number of nodes must be from 1 to " + std::to_string(kMaxNodes) + "\n"};
  }
  Outcome outcome;
  std::optional<PostmortemGoal> postmortem;
  {
    Run main_run(program, options);
    outcome = main_run.execute(start);
    postmortem = main_run.take_postmortem();
  }
  if (postmortem) {
    const Outcome later = Run(program, options).execute([&](Node& node) { postmortem->start(node); });
    if (outcome.status == kExitDone) outcome.status = later.status;
    outcome.report += later.report;
  }
  return outcome;
}

Outcome run_main(const Program& program, const RunOptions& options) {
  const Atom name = Atom::named("main");
  const Predicate* const entry = program.find(name, name, 0);
  if (entry == nullptr) {
    return {kExitBadInput, "error: a program starts at main:main/0, which is not defined\n"};
  }
  return run(program, options, [entry](Node& node) {
    Goal& goal = node.make_goal(*entry, std::span<const Term>());
    goal.priority = Term::integer(kMainPriority);
    node.schedule(goal);
  });
}

}  // namespace kl1
