// Runs a process's nodes on threads, or in the simulator, and watches over them until the run has an outcome.
#include "kl1/run.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/scheduler/turns.hpp"
#include "launch/mpi/cluster.hpp"
#include "launch/run/node_group.hpp"
#include "launch/run/node_thread.hpp"
#include "launch/run/simulator.hpp"
#include "launch/run/stop_signals.hpp"
#include "launch/run/supervision.hpp"
#include "library/io/events.hpp"
#include "network/network.hpp"
#include "network/thread_transport.hpp"

namespace kl1 {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Start = std::function<void(Node&)>;

/// How long the nodes have to stop.
constexpr auto kGraceTime = 700ms;
/// How often this thread carries a cluster's messages, in case every node is blocked.
constexpr auto kWatchPeriod = 100ms;

class Run {
 public:
  Run(const Program& program, const RunOptions& options, const Supervision& supervision)
      : program_(program),
        options_(options),
        supervision_(supervision),
        cluster_(supervision.cluster),
        first_node_(cluster_ != nullptr ? cluster_->rank() * options.nodes : 0),
        fabric_(
            options.nodes,
            [this](NodeId id) { nodes_[static_cast<std::size_t>(id) - first_node_].interrupt(); },
            first_node_),
        nodes_([this] { eventfd_write(changed_.number(), 1); }) {}

  Outcome execute(const Start& start, bool is_postmortem) {
    const Clock::time_point began = Clock::now();
    std::vector<std::unique_ptr<NodeThread>> threads;
    nodes_.guard([&] { launch(start, threads); });
    const bool have_finished = watch(threads.size());
    Summary summary = nodes_.summary();
    summary.duration = simulator_ && have_finished ? simulator_->duration() : Clock::now() - began;
    Outcome outcome = conclude(std::move(summary), is_postmortem);
    if (!have_finished) supervision_.abandon(outcome);
    return outcome;
  }

  std::optional<PostmortemGoal> take_postmortem() {
    return runs_postmortem_ ? nodes_.take_postmortem() : std::nullopt;
  }

 private:
  void launch(const Start& start, std::vector<std::unique_ptr<NodeThread>>& threads) {
    if (!changed_) throw io::system_fault("start a node");
    nodes_.make_nodes(program_, options_, first_node_ / options_.nodes,
                      cluster_ != nullptr ? cluster_->size() : 1);
    threads.reserve(nodes_.size());
    const auto add_thread = [&](const std::function<void()>& body) {
      threads.push_back(
          std::make_unique<NodeThread>(options_.simulation_seed ? 1 : nodes_.size(), [this, body] {
            body();
            ++finished_threads_;
            eventfd_write(changed_.number(), 1);
          }));
    };
    if (options_.simulation_seed) {
      simulator_ = std::make_unique<Simulator>(nodes_, options_);
      return add_thread([this, &start] { simulator_->run(start); });
    }
    for (std::size_t index = 0; index < nodes_.size() && nodes_[index].node_count() > 1; ++index)
      connect(nodes_[index]);
    // Node 0 starts last, so that no goal runs unless every thread could be made.
    for (std::size_t index = nodes_.size(); index-- > 0;)
      add_thread([this, index, &start] { run_node(index, start); });
  }

  void connect(Node& node) {
    std::unique_ptr<Transport> transport = fabric_.connect(node.id());
    if (cluster_ != nullptr)
      transport =
          cluster_->connect(node, std::move(transport), [this](bool is_early) { nodes_.stop(is_early); });
    node.install(std::make_unique<Network>(node, std::move(transport)));
  }

  void run_node(std::size_t index, const Start& start) {
    Node& node = nodes_[index];
    const bool may_fork = supervision_.signals != nullptr && node.node_count() == 1;
    if (may_fork) StopSignals::stop_in_forked_process(&node);
    nodes_.guard([&] { Turns(node).run(node.id() == NodeId{0} ? start : Start()); });
    if (may_fork) StopSignals::stop_in_forked_process(nullptr);
    nodes_.stop(false);
    nodes_.conclude(index);
    if (getpid() != process_) exit_forked_process();
  }

  /// A process that the program forked has only the node's thread, and so nobody to return the outcome to.
  [[noreturn]] void exit_forked_process() {
    const Outcome outcome = nodes_.summary().outcome();
    std::fflush(nullptr);
    if (was_signalled()) StopSignals::pass_on();
    std::fputs(outcome.report.c_str(), stderr);
    _exit(outcome.status);
  }

  /// Waits for the threads. False if it has given up on some.
  bool watch(std::size_t threads) {
    std::optional<Clock::time_point> deadline;
    for (bool has_halted_others = false;;) {
      const bool have_finished = finished_threads_ == threads;
      if (was_signalled()) end_by_signal();
      if (cluster_ != nullptr && !was_signalled()) {
        nodes_.guard([&] {
          if (nodes_.is_stopping() && !std::exchange(has_halted_others, true))
            cluster_->halt(nodes_.has_ended_early());
          cluster_->carry_messages();
        });
      }
      if (have_finished) return true;
      // A node that has stopped may take as long as it needs to flush its output, unless the user objects.
      const bool is_blocked = was_signalled() || (nodes_.has_ended_early() && nodes_.has_running_node());
      if (is_blocked && supervision_.abandon) {
        if (!deadline) deadline = Clock::now() + kGraceTime;
        if (Clock::now() >= *deadline) {
          if (!free_blocked_writers()) return false;
          deadline = Clock::now() + kGraceTime;
        }
      }
      await_change(cluster_ != nullptr || is_blocked);
    }
  }

  /// After a signal, a node that waits for the standard output's reader still has its files to flush.
  [[nodiscard]] bool free_blocked_writers() {
    if (!was_signalled() || io::is_ready(STDOUT_FILENO, io::Readiness::Writable) ||
        std::exchange(has_freed_writers_, true))
      return false;
    StopSignals::discard_standard_output();
    return true;
  }

  void await_change(bool is_timed) const {
    const int signals =
        supervision_.signals != nullptr && !was_signalled() ? supervision_.signals->descriptor() : -1;
    std::array<pollfd, 2> watched{{{changed_.number(), POLLIN, 0}, {signals, POLLIN, 0}}};
    // A signal may have come since the caller looked.
    poll(watched.data(), watched.size(),
         is_timed || was_signalled() ? static_cast<int>(kWatchPeriod.count()) : -1);
    eventfd_t changes = 0;
    eventfd_read(changed_.number(), &changes);
  }

  [[nodiscard]] bool was_signalled() const {
    return supervision_.signals != nullptr && StopSignals::caught() != 0;
  }

  /// In a cluster, the launcher ends the other processes and says why.
  void end_by_signal() {
    constexpr int kSignalStatus = 128;
    nodes_.end_early(
        {kSignalStatus + StopSignals::caught(), cluster_ != nullptr ? "" : StopSignals::report()});
  }

  Outcome conclude(Summary summary, bool is_postmortem) {
    const std::optional<std::chrono::nanoseconds> own_postmortem = summary.postmortem_time;
    if (cluster_ != nullptr) {
      cluster_->disconnect();
      if (was_signalled()) return summary.outcome();
      summary = cluster_->combine(summary);
    }
    // `unix:exit`, which has no report, forgoes the postmortem goal.
    const bool has_exited = summary.early_end && summary.early_end->report.empty();
    runs_postmortem_ = own_postmortem == summary.postmortem_time && !has_exited && !was_signalled();
    if (first_node_ != 0) return {};
    Outcome outcome = summary.outcome();
    if (is_postmortem) return outcome;
    if (!options_.timeline.empty()) write_timeline(summary, outcome);
    outcome.report += summary.records.tables(options_) + describe_stats(summary, program_, options_);
    return outcome;
  }

  void write_timeline(const Summary& summary, Outcome& outcome) const {
    std::ofstream file(timeline_path_);
    if (file << summary.records.timeline(program_, summary.nodes.size()) << std::flush) return;
    outcome.report += "error: cannot write '" + options_.timeline + "': " + std::strerror(errno) + '\n';
    if (outcome.status == kExitDone) outcome.status = kExitFailed;
  }

  const Program& program_;
  const RunOptions& options_;
  const Supervision& supervision_;
  Cluster* cluster_;
  std::size_t first_node_;
  io::Descriptor changed_{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
  ThreadFabric fabric_;
  std::unique_ptr<Simulator> simulator_;
  NodeGroup nodes_;
  std::atomic<std::size_t> finished_threads_ = 0;
  pid_t process_ = getpid();
  /// The program may change its folder.
  std::filesystem::path timeline_path_ =
      options_.timeline.empty() ? "" : std::filesystem::absolute(options_.timeline);
  bool runs_postmortem_ = false;
  bool has_freed_writers_ = false;
};

Outcome run_supervised(const Program& program, const RunOptions& options, const Start& start,
                       const Supervision& supervision) {
  const std::size_t most = options.simulation_seed ? kMaxSimulatedNodes : kMaxNodes;
  if (options.nodes < 1 || options.nodes > most) {
    return {kExitBadInput, "error: the number of nodes must be from 1 to " + std::to_string(kMaxNodes) +
                               ", or to " + std::to_string(kMaxSimulatedNodes) + " with --simulate\n"};
  }
  Outcome outcome;
  std::optional<PostmortemGoal> postmortem;
  {
    Run main_run(program, options, supervision);
    outcome = main_run.execute(start, false);
    postmortem = main_run.take_postmortem();
  }
  if (postmortem) {
    const Supervision alone{nullptr, supervision.signals, supervision.abandon};
    const Outcome later =
        Run(program, options, alone).execute([&](Node& node) { postmortem->start(node); }, true);
    if (outcome.status == kExitDone) outcome.status = later.status;
    outcome.report += later.report;
  }
  return outcome;
}

}  // namespace

Outcome run(const Program& program, const RunOptions& options, const Start& start) {
  return run_supervised(program, options, start, {});
}

Outcome run_main(const Program& program, const RunOptions& options) { return run_main(program, options, {}); }

Outcome run(const Program& program, const RunOptions& options, const Start& start,
            const Supervision& supervision) {
  return run_supervised(program, options, start, supervision);
}

Outcome run_main(const Program& program, const RunOptions& options, const Supervision& supervision) {
  const Atom name = Atom::named("main");
  const Predicate* const entry = program.find(name, name, 0);
  if (entry == nullptr)
    return {kExitBadInput, "error: a program starts at main:main/0, which is not defined\n"};
  const auto start = [entry](Node& node) { node.schedule(node.make_goal(*entry, std::span<const Term>())); };
  return run_supervised(program, options, start, supervision);
}

}  // namespace kl1
