// Catches the signals that would end the process, so that a run can flush its output and stop its commands
// first. A repeat changes nothing, since `timeout` and others signal twice. If the process is still there two
// seconds after the first, a timer ends it by the same signal.
#pragma once

#include <csignal>
#include <cstdint>
#include <string>
#include <vector>

#include "library/io/descriptor.hpp"

namespace kl1 {

class Node;

/// The signals that can be caught, and otherwise end a process.
std::vector<int> ending_signals();
/// Ends the process as the signal does by default, so that a shell can tell. A handler may call it.
[[noreturn]] void die_of(int signal);

/// Installs a handler for its lifetime. Signals that are ignored, or have a handler, are left alone.
class SignalHandlers {
 public:
  SignalHandlers(const std::vector<int>& signals, void (*handler)(int, siginfo_t*, void*));
  ~SignalHandlers();
  SignalHandlers(const SignalHandlers&) = delete;
  SignalHandlers& operator=(const SignalHandlers&) = delete;

 private:
  std::vector<int> caught_;
};

/// A process may have one at a time.
class StopSignals {
 public:
  /// With EndsRun the owner may carry on after SIGINT, so only a second signal starts the timer.
  enum class CtrlC : std::uint8_t { EndsProcess, EndsRun };

  explicit StopSignals(CtrlC ctrl_c = CtrlC::EndsProcess);
  ~StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;

  /// Readable once a signal has come.
  [[nodiscard]] int descriptor() const { return arrived_.number(); }
  /// Its number, or 0.
  static int caught();
  /// The line that tells the user of it.
  static std::string report();
  /// Dies of it. Returns if there was none.
  static void pass_on();
  /// A process that the program forks has no thread to watch the descriptor, so the handler stops its node.
  static void stop_in_forked_process(Node* node);
  /// Frees the threads that are blocked writing to the standard output, by discarding the rest of it.
  static void discard_standard_output();

 private:
  static io::Descriptor prepare(CtrlC ctrl_c);

  io::Descriptor arrived_;
  SignalHandlers handlers_;
};

}  // namespace kl1
