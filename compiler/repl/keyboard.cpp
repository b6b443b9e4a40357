#include "repl/keyboard.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <atomic>
#include <cwchar>

namespace kl1::repl {
namespace {

std::atomic<int> change_descriptor = -1;
std::atomic<bool> must_suspend = false;
std::atomic<bool> was_continued = false;

void note_terminal_signal(int signal, siginfo_t* /*origin*/, void* /*context*/) {
  const int saved_error = errno;
  if (signal == SIGTSTP) must_suspend = true;
  if (signal == SIGCONT) was_continued = true;
  eventfd_write(change_descriptor, 1);
  errno = saved_error;
}

/// Stops the process as Ctrl-Z does by default, and returns when it is continued.
void suspend_process() {
  struct sigaction standard{};
  struct sigaction ours{};
  standard.sa_handler = SIG_DFL;
  sigaction(SIGTSTP, &standard, &ours);
  std::raise(SIGTSTP);
  sigaction(SIGTSTP, &ours, nullptr);
}

/// Ctrl-C empties the terminal's queue, perhaps just after a poll. The shell shares the terminal's flags, so
/// they are changed only for the moment.
ssize_t read_without_waiting(char& byte) {
  const int flags = fcntl(STDIN_FILENO, F_GETFL);
  fcntl(STDIN_FILENO, F_SETFL, flags | O_NONBLOCK);
  const ssize_t count = read(STDIN_FILENO, &byte, 1);
  fcntl(STDIN_FILENO, F_SETFL, flags);
  return count;
}

}  // namespace

Keyboard::Keyboard(EditLine* line)
    : line_(line),
      terminal_changed_(change_descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      terminal_handlers_({SIGTSTP, SIGCONT, SIGWINCH}, note_terminal_signal) {
  // The window may have changed while a goal ran.
  el_resize(line_);
}

int Keyboard::read_key(wchar_t& key) {
  for (std::mbstate_t state{}; await_byte();) {
    char byte = 0;
    const ssize_t count = read_without_waiting(byte);
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (count <= 0) return static_cast<int>(count);
    const bool is_first_byte = std::mbsinit(&state) != 0;
    std::size_t length = std::mbrtowc(&key, &byte, 1, &state);
    // A broken character is dropped, but the byte that broke it may start another.
    if (length == static_cast<std::size_t>(-1)) {
      state = {};
      if (!is_first_byte) length = std::mbrtowc(&key, &byte, 1, &state);
    }
    if (length <= 1) return 1;
  }
  return -1;
}

/// False after a stop signal.
bool Keyboard::await_byte() {
  for (;;) {
    std::array<pollfd, 3> watched{{{STDIN_FILENO, POLLIN, 0},
                                   {terminal_changed_.number(), POLLIN, 0},
                                   {stop_signals_.descriptor(), POLLIN, 0}}};
    if (poll(watched.data(), watched.size(), -1) < 0 && errno != EINTR) return false;
    if (StopSignals::caught() != 0) return false;
    if (watched[1].revents != 0) {
      follow_terminal();
    } else if (watched[0].revents != 0) {
      return true;
    }
  }
}

void Keyboard::follow_terminal() {
  eventfd_t changes = 0;
  eventfd_read(terminal_changed_.number(), &changes);
  const bool suspends = must_suspend.exchange(false);
  if (suspends || was_continued) {
    // The shell gets the terminal as it left it, and may have changed it by the time that it gives it back.
    el_set(line_, EL_PREP_TERM, 0);
    if (suspends) suspend_process();
    el_set(line_, EL_PREP_TERM, 1);
    was_continued = false;
    el_set(line_, EL_REFRESH);
  }
  el_resize(line_);
}

}  // namespace kl1::repl
