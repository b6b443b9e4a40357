// Runs a program as a command: alone, or as one rank under `mpirun`.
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

namespace kl1 {
namespace {

void prepare_process() {
  // The runtime's own descriptors must not take the place of a standard file that was closed. Its stand-in
  // is open the wrong way, so using it is still an error.
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(standard, F_GETFD) < 0) open("/dev/null", standard == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  // A closed pipe or a full quota is then an error from the write, which can be reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

/// Flushes what the standard output will take at once, unless a blocked node has it locked.
void flush_without_waiting() {
  if (ftrylockfile(stdout) != 0) return;
  if (io::is_ready(STDOUT_FILENO, io::Readiness::Writable)) std::fflush(stdout);
  funlockfile(stdout);
}

using Listener = std::function<void(const Outcome&)>;

int print_outcome(Outcome outcome, const Listener& on_end) {
  if (on_end) on_end(outcome);
  if (StopSignals::caught() != 0) {
    flush_without_waiting();
  } else if (std::fflush(stdout) != 0 && outcome.status == kExitDone) {
    outcome = {kExitFailed,
               std::string("error: cannot write to the standard output: ") + std::strerror(errno) + "\n"};
  }
  std::fwrite(outcome.report.data(), 1, outcome.report.size(), stderr);
  StopSignals::pass_on();
  return outcome.status;
}

Outcome run_program(const Program& program, const RunOptions& options, std::optional<Cluster>& cluster) {
  if (std::unique_ptr<MpiLink> link = MpiLink::open()) {
    const std::string problem =
        cluster.emplace(std::move(link), options.nodes).check_agreement(program, options);
    if (!problem.empty())
      return cluster->rank() == 0 ? Outcome{kExitBadInput, "error: " + problem + "\n"} : Outcome();
  }
  const auto abandon = [&cluster](const Outcome& outcome) {
    flush_without_waiting();
    // Unlike stdio, this needs no lock.
    [[maybe_unused]] const ssize_t written =
        write(STDERR_FILENO, outcome.report.data(), outcome.report.size());
    StopSignals::pass_on();
    if (cluster) cluster->leave();
    _exit(outcome.status);
  };
  StopSignals signals;
  return run_main(program, options, {cluster ? &*cluster : nullptr, &signals, abandon});
}

}  // namespace

int run_command(std::span<abi::Unit* const> units, const RunOptions& options, const Library& library,
                const Listener& on_end) {
  prepare_process();
  std::optional<Cluster> cluster;
  Outcome outcome;
  try {
    outcome = run_program(Program(units, library, Program::Binding::Early, options.code()), options, cluster);
    const int status = print_outcome(outcome, on_end);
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

}  // namespace kl1
