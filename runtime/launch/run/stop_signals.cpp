#include "launch/run/stop_signals.hpp"

#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "kl1/node.hpp"

namespace kl1 {
namespace {

constexpr int kNoTimer = -1;

constinit std::atomic<int> caught_signal = 0;
constinit std::atomic<int> arrival_descriptor = -1;
constinit std::atomic<pid_t> supervised_process = 0;
constinit std::atomic<bool> survives_ctrl_c = false;
constinit std::atomic<Node*> forked_node = nullptr;
constinit std::atomic<bool> has_deadline = false;
constinit std::atomic<int> deadline_timer = kNoTimer;

/// Has the signal sent again later, marked as the deadline. Unlike the system calls, the C library's timer
/// functions may allocate, which a handler must not.
void start_deadline(int signal) {
  constexpr itimerspec kDeadline{.it_interval = {1, 0}, .it_value = {2, 0}};
  if (has_deadline.exchange(true)) return;
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = signal;
  event.sigev_value.sival_ptr = &deadline_timer;
  int timer = kNoTimer;
  if (syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer) != 0) return;
  deadline_timer = timer;
  syscall(SYS_timer_settime, timer, 0, &kDeadline, nullptr);
}

/// Whether the thread has crashed or aborted, and so cannot go on while the nodes stop.
bool is_crash(int signal, const siginfo_t& origin) {
  if (signal == SIGABRT) return origin.si_code == SI_TKILL && caught_signal != SIGABRT;
  const bool is_from_kernel = origin.si_code > 0;
  return is_from_kernel && (signal == SIGSEGV || signal == SIGBUS || signal == SIGILL || signal == SIGFPE ||
                            signal == SIGTRAP || signal == SIGSYS);
}

/// stdio is not safe in a handler, but the process is lost anyway, and the deadline covers a hang.
[[noreturn]] void flush_after_crash(int signal) {
  start_deadline(signal);
  // The signal is blocked in this handler, and there may be no other thread for the timer to reach.
  std::signal(signal, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  if (ftrylockfile(stdout) == 0) std::fflush(stdout);
  die_of(signal);
}

void note_signal(int signal, siginfo_t* origin, void* /*context*/) {
  if (origin->si_code == SI_TIMER && origin->si_value.sival_ptr == &deadline_timer) die_of(signal);
  if (is_crash(signal, *origin)) flush_after_crash(signal);
  const int saved_error = errno;
  const bool is_forked = getpid() != supervised_process;
  int earlier = 0;
  // The first signal counts, unless it is one that the process would survive.
  if (!caught_signal.compare_exchange_strong(earlier, signal) && earlier == SIGINT && survives_ctrl_c)
    caught_signal = signal;
  if (signal != SIGINT || !survives_ctrl_c || earlier != 0 || is_forked) start_deadline(caught_signal);
  if (!is_forked) {
    eventfd_write(arrival_descriptor, 1);
  } else if (Node* const node = forked_node) {
    node->stop();
  }
  errno = saved_error;
}

}  // namespace

std::vector<int> ending_signals() {
  std::vector<int> signals{SIGHUP, SIGINT,  SIGQUIT, SIGILL,    SIGTRAP, SIGABRT,  SIGBUS,
                           SIGFPE, SIGUSR1, SIGSEGV, SIGUSR2,   SIGALRM, SIGTERM,  SIGXCPU,
                           SIGIO,  SIGPWR,  SIGSYS,  SIGVTALRM, SIGPROF, SIGSTKFLT};
  for (int signal = SIGRTMIN; signal <= SIGRTMAX; ++signal) signals.push_back(signal);
  return signals;
}

void die_of(int signal) {
  constexpr int kSignalStatus = 128;
  std::signal(signal, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(signal);
  // The first process of a container cannot die of its own signal.
  _exit(kSignalStatus + signal);
}

SignalHandlers::SignalHandlers(const std::vector<int>& signals, void (*handler)(int, siginfo_t*, void*)) {
  struct sigaction action{};
  action.sa_sigaction = handler;
  action.sa_flags = SA_RESTART | SA_SIGINFO;
  for (const int signal : signals) {
    struct sigaction earlier{};
    if (sigaction(signal, nullptr, &earlier) == 0 && earlier.sa_handler == SIG_DFL &&
        sigaction(signal, &action, nullptr) == 0)
      caught_.push_back(signal);
  }
}

SignalHandlers::~SignalHandlers() {
  for (const int signal : caught_) std::signal(signal, SIG_DFL);
}

io::Descriptor StopSignals::prepare(CtrlC ctrl_c) {
  io::Descriptor arrived(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  caught_signal = 0;
  has_deadline = false;
  survives_ctrl_c = ctrl_c == CtrlC::EndsRun;
  arrival_descriptor = arrived.number();
  supervised_process = getpid();
  return arrived;
}

StopSignals::StopSignals(CtrlC ctrl_c)
    : arrived_(prepare(ctrl_c)), handlers_(arrived_ ? ending_signals() : std::vector<int>(), note_signal) {}

StopSignals::~StopSignals() {
  if (caught() != SIGINT || !survives_ctrl_c) pass_on();
  if (const int timer = deadline_timer.exchange(kNoTimer); timer != kNoTimer)
    syscall(SYS_timer_delete, timer);
}

int StopSignals::caught() { return caught_signal; }

std::string StopSignals::report() {
  if (caught() == SIGINT) return "error: interrupted\n";
  if (caught() == SIGTERM) return "error: terminated\n";
  return "error: terminated by signal " + std::to_string(caught()) + " (" + strsignal(caught()) + ")\n";
}

void StopSignals::pass_on() {
  if (caught() != 0) die_of(caught());
}

void StopSignals::stop_in_forked_process(Node* node) { forked_node = node; }

void StopSignals::discard_standard_output() {
  const io::Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  if (!nowhere || dup2(nowhere.number(), STDOUT_FILENO) < 0) return;
  // A write that the handler interrupts starts again, on the new file.
  std::error_code error;
  for (std::filesystem::directory_iterator thread("/proc/self/task", error), end; !error && thread != end;
       thread.increment(error))
    syscall(SYS_tgkill, getpid(), std::atoi(thread->path().filename().c_str()), caught());
}

}  // namespace kl1
