// mgtp: reads a problem, and runs the prover's KL1 on it.
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "command/host.hpp"
#include "command/ranks.hpp"
#include "command/watchdog.hpp"
#include "core/heap/limits.hpp"
#include "front/large_stack.hpp"
#include "launch/program/command_line.hpp"
#include "launch/program/registry.hpp"
#include "launch/run/stop_signals.hpp"

namespace mgtp {
namespace {

std::string_view status_without_answer(const kl1::Outcome& outcome) {
  // These are how `ulimit -t` and the competitions' harnesses say that the time is up.
  const int signal = kl1::StopSignals::caught();
  if (signal == SIGXCPU || signal == SIGALRM) return "Timeout";
  return outcome.is_out_of_memory ? "MemoryOut" : outcome.status > kl1::kExitDeadlock ? "User" : "Error";
}

/// Other threads use these objects until the process ends, so this does not return.
[[noreturn]] void search(const Options& options, std::unique_ptr<kl1::Cluster>& cluster, Report& report,
                         std::atomic<std::uint64_t>& atoms) {
  Problem problem = read_together(options.file, cluster.get());
  if (problem.clauses.empty() && is_first_process())
    std::fprintf(stderr, "%s: warning: the problem has no clauses, so anything is a model\n",
                 options.file.c_str());
  const Strategy strategy(problem, options);
  const Term plan = encode(strategy.plan);
  CompiledRules compiled(strategy.plan, strategy.ground_rules, options);
  const Host host({options, problem, strategy, plan, compiled, report, atoms});
  const auto on_end = [&report](const kl1::Outcome& outcome) {
    if (report.exit_status() || outcome.status == kl1::kExitDone || outcome.status == kl1::kExitBadInput)
      return;
    if (is_first_process()) report.unsolved(status_without_answer(outcome), "");
  };
  _exit(kl1::run_command(kl1::registered_units(), options.run, host, on_end, std::move(cluster)));
}

[[noreturn]] void prove(const Options& options) {
  std::unique_ptr<kl1::Cluster> cluster = join_ranks(options);
  Report report(options);
  std::atomic<std::uint64_t> atoms = 0;
  start_watchdog(options, report, atoms);
  int status = kl1::kExitBadInput;
  try {
    kl1::front::with_large_stack([&] { search(options, cluster, report, atoms); });
  } catch (const Refusal& refusal) {
    // Every rank has the same problem, and so refuses it too.
    if (is_first_process()) {
      std::fputs(refusal.report.c_str(), stderr);
      report.unsolved(refusal.status, "", status);
    }
    if (cluster) cluster->leave();
  } catch (const std::bad_alloc& shortage) {
    status = report.unsolved("MemoryOut", kl1::explain_shortage(shortage));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "mgtp: error: %s\n", error.what());
  }
  _exit(status);
}

}  // namespace
}  // namespace mgtp

int main(int argc, char** argv) {
  mgtp::Options options;
  try {
    options = mgtp::parse_options(std::vector<std::string>(argv + 1, argv + argc));
  } catch (const kl1::Fault& fault) {
    std::fprintf(stderr, "mgtp: error: %s\n", fault.what());
    return kl1::kExitBadInput;
  }
  if (options.action == mgtp::Options::Action::Prove) mgtp::prove(options);
  std::fputs(
      options.action == mgtp::Options::Action::Help ? mgtp::help_text().c_str() : "mgtp " KL1_VERSION "\n",
      stdout);
  return kl1::kExitDone;
}
