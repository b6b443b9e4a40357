#include "embed/session.hpp"

#include <csignal>

#include "core/scheduler/turns.hpp"
#include "embed/port.hpp"
#include "launch/run/node_group.hpp"
#include "launch/run/node_thread.hpp"
#include "network/network.hpp"
#include "network/thread_transport.hpp"

namespace kl1::detail {
namespace {

Report plain_report(Status status, const std::string& message) {
  return {status, {{.message = message}}, message};
}

}  // namespace

Deadline deadline_after(Timeout timeout) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::hours kLongest(24 * 365 * 100);
  if (!timeout || !(*timeout < kLongest)) return std::nullopt;
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(std::max(*timeout, timeout->zero()));
}

Report report_of(const Outcome& outcome, Status status) {
  Report report{status, outcome.diagnostics, outcome.report};
  if (report.text.ends_with('\n')) report.text.pop_back();
  if (report.errors.empty())
    report.errors.push_back({.message = report.text.substr(report.text.starts_with("error: ") ? 7 : 0)});
  return report;
}

Report timed_out() { return plain_report(Status::Timeout, "the wait timed out"); }

struct Session::Machine {
  explicit Machine(Session& session)
      : fabric(
            session.options_.nodes, [this](NodeId id) { nodes[static_cast<std::size_t>(id)].interrupt(); },
            0),
        nodes([&session] { session.note_end(); }) {}

  ThreadFabric fabric;
  NodeGroup nodes;
  std::vector<Port*> ports;
  std::vector<std::unique_ptr<NodeThread>> threads;
};

Session::Session(const Program& program, const RunOptions& options, std::size_t process_stack_bytes)
    : program_(program),
      options_(options),
      process_stack_bytes_(process_stack_bytes),
      mail_(options.nodes),
      released_(options.nodes) {}

Session::~Session() = default;

void Session::launch() {
  machine_ = std::make_unique<Machine>(*this);
  NodeGroup& nodes = machine_->nodes;
  nodes.guard([&] {
    nodes.make_nodes(program_, options_, 0, 1);
    for (std::size_t index = 0; index < nodes.size(); ++index) {
      Node& node = nodes[index];
      if (nodes.size() > 1)
        node.install(std::make_unique<Network>(node, machine_->fabric.connect(node.id())));
      machine_->ports.push_back(&node.install(std::make_unique<Port>(node, *this)));
    }
    Turns(nodes[0]).outlast_goals([this] { note_quiet(); });
    for (std::size_t index = 0; index < nodes.size(); ++index)
      machine_->threads.push_back(
          std::make_unique<NodeThread>(nodes.size(), [this, index] { run_node(index); }));
  });
}

void Session::run_node(std::size_t index) {
  // A write to a closed pipe is then an error, without a handler that the host would share.
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGPIPE, SIGXFSZ}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  NodeGroup& nodes = machine_->nodes;
  const Port::Current current(*machine_->ports[index]);
  nodes.guard([&] { Turns(nodes[index]).run(nullptr); });
  nodes.conclude(index);
  // The host may keep a failed runtime for long, while its others need the memory.
  nodes[index].heap().retire();
}

void Session::cancel() {
  {
    const std::lock_guard lock(mutex_);
    was_reported_ = true;
    if (ending_) return;
    ending_ = plain_report(Status::Cancelled, "the run was cancelled");
    has_ended_ = true;
    changed_.notify_all();
  }
  machine_->nodes.stop(true);
}

void Session::note_end() {
  const Outcome outcome = machine_->nodes.summary().outcome();
  Report report = report_of(outcome, outcome.is_out_of_memory ? Status::HeapFull : Status::Failed);
  if (outcome.report.empty()) {
    report = plain_report(Status::Exited, "the program exited with status " + std::to_string(outcome.status));
    report.exit_status = outcome.status;
  }
  update([&] {
    if (!ending_) ending_ = std::move(report);
    has_ended_ = true;
  });
}

void Session::join() {
  if (!machine_) return;
  machine_->threads.clear();
  machine_.reset();
  // The commands that were never run hold values, and those hold this session.
  for (std::size_t node = 0; node < mail_.size(); ++node) take_mail(node);
}

bool Session::is_spent() {
  const std::lock_guard lock(mutex_);
  return was_reported_;
}

Value Session::variable(std::size_t node) {
  return Access::rooted(Value::Kind::Variable, std::make_shared<Root>(shared_from_this(), node));
}

void Session::post(std::size_t node, Command command) { deliver(0, {node, std::move(command)}); }

void Session::forward(Letter letter) {
  const std::size_t node = letter.node;
  deliver(node, std::move(letter));
}

void Session::deliver(std::size_t node, Letter letter) {
  const std::lock_guard lock(mutex_);
  if (ending_) return;
  is_quiet_ = false;
  mail_[node].push_back(std::move(letter));
  machine_->ports[node]->notify();
  changed_.notify_all();
}

std::vector<Session::Letter> Session::take_mail(std::size_t node) {
  const std::lock_guard lock(mutex_);
  return std::exchange(mail_[node], {});
}

void Session::release(std::size_t node, Held held) {
  const std::lock_guard lock(release_mutex_);
  released_[node].push_back(held);
}

std::vector<Held> Session::take_released(std::size_t node) {
  const std::lock_guard lock(release_mutex_);
  return std::exchange(released_[node], {});
}

void Session::add_promises(int count) {
  update([&] { promises_ += count; });
}

void Session::note_quiet() {
  update([this] { is_quiet_ = mail_[0].empty(); });
}

void Session::stall(std::size_t node, const std::function<bool()>& condition) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return ending_ || blocked_hosts_ > 0 || !mail_[node].empty() || !condition(); });
}

bool Session::pause(const std::function<void()>& work) {
  struct Gate {
    std::size_t arrived = 0;
    bool is_open = false;
  };
  const auto gate = std::make_shared<Gate>();
  // Node 0 is last, since it passes on the others' commands.
  for (std::size_t node = mail_.size(); node-- > 0;) {
    post(node, [this, gate](Port& /*port*/) {
      update([&] { ++gate->arrived; });
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return gate->is_open; });
    });
  }
  const auto open = [&gate](Session* session) { session->update([&] { gate->is_open = true; }); };
  const std::unique_ptr<Session, decltype(open)> opener(this, open);
  std::unique_lock lock(mutex_);
  ++blocked_hosts_;
  changed_.notify_all();
  changed_.wait(lock, [&] { return ending_ || gate->arrived == mail_.size(); });
  --blocked_hosts_;
  if (ending_) return false;
  lock.unlock();
  work();
  return true;
}

Report Session::block(const std::function<bool()>& is_ready, Deadline deadline, bool may_deadlock) {
  if (Port::current(*this) != nullptr)
    throw Error(
        "waiting here would block a node; a host process may wait for what it has been given or has made");
  std::unique_lock lock(mutex_);
  if (is_ready()) return {};
  const auto is_stuck = [&] { return may_deadlock && is_quiet_ && promises_ == 0; };
  const auto is_over = [&] { return is_ready() || ending_ || is_stuck(); };
  ++blocked_hosts_;
  changed_.notify_all();
  deadline ? static_cast<void>(changed_.wait_until(lock, *deadline, is_over)) : changed_.wait(lock, is_over);
  --blocked_hosts_;
  if (is_ready()) return {};
  was_reported_ |= ending_.has_value();
  return ending_ ? *ending_ : is_stuck() ? Report{Status::Deadlock} : timed_out();
}

Report Session::await(const std::function<bool()>& is_ready, Deadline deadline, bool may_deadlock) {
  Report report = block(is_ready, deadline, may_deadlock);
  if (report.status != Status::Deadlock) return report;
  report = find_stuck_goals();
  return report ? plain_report(Status::Deadlock, "deadlock: no goal is left to bind what the host waits for")
                : report;
}

Report Session::await_goals(Deadline deadline) {
  const Report report = block([] { return false; }, deadline, true);
  return report.status == Status::Deadlock ? find_stuck_goals() : report;
}

Report Session::find_stuck_goals() {
  const auto graphs = std::make_shared<std::vector<std::optional<debug::WaitGraph>>>(mail_.size());
  for (std::size_t node = 0; node < mail_.size(); ++node) {
    post(node, [this, graphs, node](Port& port) {
      debug::WaitGraph graph = debug::WaitGraph::of(port.node());
      update([&] { (*graphs)[node] = std::move(graph); });
    });
  }
  const auto have_all = [&] {
    return std::ranges::all_of(*graphs, [](const auto& each) { return each.has_value(); });
  };
  if (Report report = block(have_all, std::nullopt, false); !report) return report;
  debug::WaitGraph all;
  for (std::optional<debug::WaitGraph>& graph : *graphs) all.add(std::move(*graph));
  const Outcome outcome = all.outcome();
  return outcome.status == kExitDone ? Report() : report_of(outcome, Status::Deadlock);
}

}  // namespace kl1::detail
