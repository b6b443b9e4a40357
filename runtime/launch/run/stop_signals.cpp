#include "launch/run/stop_signals.hpp"

#include <sys/eventfd.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

namespace kl1 {
namespace {

constinit std::atomic<int> caught_signal = 0;
constinit std::atomic<int> arrival_descriptor = -1;
constinit std::atomic<pid_t> supervised_process = 0;

void note_signal(int signal) {
  // A process that the program forked has nobody to tell, and the handler has been reset.
  if (getpid() != supervised_process) return static_cast<void>(std::raise(signal));
  const int saved_error = errno;
  caught_signal = signal;
  eventfd_write(arrival_descriptor, 1);
  errno = saved_error;
}

}  // namespace

StopSignals::StopSignals() : arrived_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  caught_signal = 0;
  arrival_descriptor = arrived_.number();
  supervised_process = getpid();
  struct sigaction action{};
  action.sa_handler = note_signal;
  action.sa_flags = static_cast<int>(SA_RESTART | SA_RESETHAND);
  for (std::size_t index = 0; index < kSignals.size(); ++index) {
    sigaction(kSignals[index], nullptr, &earlier_[index]);
    if (arrived_ && earlier_[index].sa_handler == SIG_DFL) sigaction(kSignals[index], &action, nullptr);
  }
}

StopSignals::~StopSignals() {
  for (std::size_t index = 0; index < kSignals.size(); ++index)
    sigaction(kSignals[index], &earlier_[index], nullptr);
}

int StopSignals::caught() { return caught_signal; }

void StopSignals::pass_on() {
  if (caught() == 0) return;
  std::signal(caught(), SIG_DFL);
  std::raise(caught());
}

}  // namespace kl1
