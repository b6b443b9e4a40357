// Runs a program as a command: alone, or as one rank of those that a launcher started.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <optional>

#include "core/heap/limits.hpp"
#include "launch/mpi/cluster.hpp"
#include "launch/program/command_line.hpp"
#include "launch/run/stop_signals.hpp"
#include "launch/run/supervision.hpp"
#include "library/io/events.hpp"
#include "library/io/shells.hpp"

namespace kl1 {
namespace {

using namespace std::chrono_literals;
using Listener = std::function<void(const Outcome&)>;

void prepare_process() {
  // The runtime's own descriptors must not take the place of a standard file that was closed. Its stand-in
  // is open the wrong way, so using it is still an error.
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(standard, F_GETFD) < 0) open("/dev/null", standard == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  // A closed pipe or a full quota is then an error from the write, which can be reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // While this is ignored, as a parent may leave it, the kernel throws away the statuses of commands.
  struct sigaction inherited{};
  if (sigaction(SIGCHLD, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_IGN)
    std::signal(SIGCHLD, SIG_DFL);
}

/// Flushes the standard output if it has room in time, unless a blocked node has it locked.
void flush_within(std::chrono::milliseconds patience) {
  if (ftrylockfile(stdout) != 0) return;
  if (io::is_ready(STDOUT_FILENO, io::Readiness::Writable, patience)) std::fflush(stdout);
  funlockfile(stdout);
}

int print_outcome(Outcome outcome, const Listener& on_end) {
  if (on_end) on_end(outcome);
  if (StopSignals::caught() != 0) {
    flush_within(700ms);
  } else if (std::fflush(stdout) != 0 && outcome.status == kExitDone) {
    outcome = {kExitFailed,
               std::string("error: cannot write to the standard output: ") + std::strerror(errno) + "\n"};
  }
  std::fwrite(outcome.report.data(), 1, outcome.report.size(), stderr);
  StopSignals::pass_on();
  return outcome.status;
}

/// Ends the process while a node is still blocked.
[[noreturn]] void abandon_run(const Outcome& outcome, Cluster* cluster, const Listener& on_end) {
  io::Shell::kill_all();
  flush_within(0ms);
  // Unlike stdio, this needs no lock.
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, outcome.report.data(), outcome.report.size());
  // The listener may wait for the blocked node, and only a signal sets a deadline.
  if (on_end && StopSignals::caught() != 0) on_end(outcome);
  StopSignals::pass_on();
  if (cluster != nullptr) cluster->leave();
  _exit(outcome.status);
}

/// Nothing if the ranks can run the program together. Only rank 0 has the reason.
std::optional<Outcome> refuse_together(Cluster& cluster, const Program& program, const RunOptions& options) {
  std::string problem = cluster.check_agreement(shared_settings(program, options));
  if (problem.empty() && options.simulation_seed)
    problem = "--simulate runs every node in one process; start it without mpirun";
  if (problem.empty()) return std::nullopt;
  return cluster.rank() == 0 ? Outcome{kExitBadInput, "error: " + problem + "\n"} : Outcome();
}

}  // namespace

int run_command(std::span<abi::Unit* const> units, const RunOptions& options, const Library& library,
                const Listener& on_end, std::unique_ptr<Cluster> cluster) {
  prepare_process();
  // It lasts until the output has been flushed, which a repeated signal must not cut short.
  std::optional<StopSignals> signals;
  const auto run_program = [&](const Program& program) {
    if (!cluster) cluster = Cluster::join(options.nodes);
    if (const auto refusal = cluster ? refuse_together(*cluster, program, options) : std::nullopt)
      return *refusal;
    const auto abandon = [&](const Outcome& outcome) { abandon_run(outcome, cluster.get(), on_end); };
    return run_main(program, options, {cluster.get(), &signals.emplace(), abandon});
  };
  Outcome outcome;
  try {
    outcome = run_program(Program(units, library, Program::Binding::Early, options.code()));
    const int status = print_outcome(outcome, on_end);
    signals.reset();
    if (cluster) cluster->leave();
    return status;
  } catch (const Outcome& refusal) {
    outcome = refusal;
  } catch (const Fault& fault) {
    outcome = {kExitFailed, std::string("error: ") + fault.what() + "\n"};
  } catch (const std::bad_alloc& shortage) {
    outcome = {kExitFailed, "error: " + explain_shortage(shortage) + "\n", true};
  }
  // The other ranks may never call leave(). When this one exits, the launcher ends them.
  return print_outcome(outcome, on_end);
}

int run_command(std::span<abi::Unit* const> units, const RunOptions& options) {
  return run_command(units, options, Library::standard(), nullptr, nullptr);
}

}  // namespace kl1
