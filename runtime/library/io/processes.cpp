// The process and its children: arguments, the environment, commands, forks and exit.

#include <spawn.h>
#include <sys/resource.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "kl1/sequences.hpp"
#include "library/builtins/in_order.hpp"
#include "library/io/events.hpp"
#include "library/io/requests.hpp"
#include "library/io/results.hpp"
#include "library/io/shells.hpp"
#include "network/lifetimes.hpp"

namespace kl1::io {
namespace {

/// The environment belongs to the process, so all nodes share it.
constinit std::mutex environment_mutex;

Progress get_variable(Call& call) {
  const std::string name = c_string(call.string(0));
  Term value = Term::integer(0);
  {
    const std::lock_guard lock(environment_mutex);
    if (const char* text = std::getenv(name.c_str())) value = make_string(call.heap(), text);
  }
  return call.answer(1, value);
}

/// As with putenv(3), a name alone removes the variable.
int assign_variable(const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  const std::lock_guard lock(environment_mutex);
  if (equals == std::string::npos) return unsetenv(assignment.c_str());
  return setenv(assignment.substr(0, equals).c_str(), &assignment[equals + 1], 1);
}

Progress put_variable(Call& call) {
  return call.answer(1, status(assign_variable(c_string(call.string(0))) == 0));
}

/// The shell's process, or -1.
pid_t start_shell(std::string command) {
  // The runtime turns these into errors, but commands such as `yes | head` count on dying of them.
  sigset_t defaults;
  sigemptyset(&defaults);
  sigaddset(&defaults, SIGPIPE);
  sigaddset(&defaults, SIGXFSZ);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &defaults);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);

  std::string shell = "sh";
  std::string option = "-c";
  const std::array<char*, 4> arguments{shell.data(), option.data(), command.data(), nullptr};
  pid_t child = -1;
  const std::lock_guard lock(environment_mutex);
  const int error = posix_spawn(&child, "/bin/sh", nullptr, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  return error == 0 ? child : -1;
}

/// The commands that a node's streams are waiting for. None outlives the run.
class Commands final : public Service {
 public:
  explicit Commands(Node& node) : node_(node) {}

  /// Gives the command's wait status. A node that has others to answer waits as it does for input.
  Progress run(const Resource& stream, std::string_view command, int& wait_status) {
    auto running = running_.find(&stream);
    if (running == running_.end()) {
      flush_outputs(node_);
      const pid_t child = start_shell(c_string(command));
      if (child < 0) return Progress::done();
      running = running_.try_emplace(&stream, child).first;
    }
    const Descriptor& ended = running->second.ended();
    std::optional<int> status;
    while (!(status = running->second.take_status())) {
      if (node_.is_stopped()) return Progress::wait(node_.heap().variable());
      if (node_.node_count() > 1 && !node_.options().simulation_seed) {
        auto& events = node_.service<Events>();
        return ended ? events.await(ended.number(), Readiness::Readable) : events.await_retry();
      }
      is_ready(ended.number(), Readiness::Readable, kTimeBetweenLooks);
    }
    wait_status = *status;
    running_.erase(running);
    return Progress::done();
  }

  void finish() override { running_.clear(); }

 private:
  static constexpr std::chrono::milliseconds kTimeBetweenLooks{20};

  Node& node_;
  std::map<const Resource*, Shell> running_;
};

Progress run_command(Call& call) {
  int wait_status = -1;
  const Progress progress =
      call.node().service<Commands>().run(call.receiver<Resource>(), call.string(0), wait_status);
  return progress.is_done() ? call.answer(1, Term::integer(wait_status)) : progress;
}

Progress send_signal(Call& call) {
  // Cut down to an int, a large number could name some other process.
  const bool fits = std::in_range<pid_t>(call.integer(0)) && std::in_range<int>(call.integer(1));
  if (fits && call.integer(1) != 0) flush_outputs(call.node());
  return call.answer(
      2, status(fits && kill(static_cast<pid_t>(call.integer(0)), static_cast<int>(call.integer(1))) == 0));
}

/// A signal sent to a new process at once must wait until that has its own way of hearing it.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &earlier_);
  }
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &earlier_, nullptr); }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;

 private:
  sigset_t earlier_{};
};

pid_t fork_node(Node& node) {
  if (node.node_count() > 1) throw Fault("a program that runs on several nodes cannot fork");
  if (node.options().simulation_seed) throw Fault("a simulated program cannot fork");
  if (node.options().is_embedded) throw Fault("a program that is embedded in C++ cannot fork");
  if (node.service<Lifetimes>().has_thread())
    throw Fault("a program cannot fork while it has a store on SQLite or with an optimal policy");
  flush_outputs(node);
  auto& events = node.service<Events>();
  events.before_fork();
  const SignalsBlocked until_renewed;
  const pid_t child = fork();
  if (child == 0) {
    discard_outputs(node);
    renew_signals_after_fork(node);
  }
  events.after_fork();
  return child;
}

Progress fork_with_pipes(Call& call) {
  Pipe down = Pipe::make();
  Pipe up = Pipe::make();
  const pid_t child = down && up ? fork_node(call.node()) : -1;
  if (child < 0) return call.answer(0, abnormal());
  Heap& heap = call.heap();
  if (child == 0)
    return call.answer(0,
                       heap.compound(Atom::named("child"), {down.open_reading(call), up.open_writing(call)}));
  return call.answer(0, heap.compound(Atom::named("parent"), {Term::integer(child), up.open_reading(call),
                                                              down.open_writing(call)}));
}

Progress count_arguments(Call& call) {
  return call.answer(0, Term::integer(static_cast<std::int64_t>(call.node().options().arguments.size())));
}

Progress list_arguments(Call& call) {
  Heap& heap = call.heap();
  const std::vector<std::string>& arguments = call.node().options().arguments;
  Term list = Term::nil();
  for (std::size_t index = arguments.size(); index-- > 0;)
    list = heap.cons(make_string(heap, arguments[index]), list);
  return call.answer(0, list);
}

Progress exit_run(Call& call) {
  // Once the status is settled, lost output could no longer change it.
  finish_outputs(call.node());
  throw Outcome{static_cast<int>(call.integer(0) & 0xFF)};
}

Progress report_times(Call& call) {
  std::size_t index = 0;
  if (call.node().options().simulation_seed) {
    call.give(index++, Term::integer(call.node().now().time_since_epoch() / std::chrono::milliseconds(1)));
    while (index < call.arguments().size()) call.give(index++, Term::integer(0));
    return Progress::done();
  }
  for (const auto who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
    rusage usage{};
    getrusage(who, &usage);
    for (const timeval time : {usage.ru_utime, usage.ru_stime}) {
      call.give(index++, Term::integer(time.tv_sec * 1000 + time.tv_usec / 1000));
    }
  }
  return Progress::done();
}

}  // namespace

Operations with_process_requests(const Operations& base) {
  return {base,
          {
              {"system", "s?", run_command},
              {"getenv", "s?", get_variable},
              {"putenv", "s?", put_variable},
              {"kill", "ii?", send_signal},
              {"fork", "?", [](Call& call) { return call.answer(0, Term::integer(fork_node(call.node()))); }},
              {"fork_with_pipes", "?", fork_with_pipes},
          }};
}

void add_process_predicates(Library& library) {
  library.add("unix", {
                          {"argc", "?", count_arguments},
                          {"argv", "?", list_arguments},
                          {"exit", "i", in_order<exit_run>},
                          {"times", "????", in_order<report_times>},
                      });
}

}  // namespace kl1::io
