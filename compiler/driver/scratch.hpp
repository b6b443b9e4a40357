// The folder for kl1c's intermediate files. A signal that ends kl1c removes it first.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>

#include "launch/run/stop_signals.hpp"

namespace kl1::driver {

/// A process may have one at a time.
class ScratchFolder {
 public:
  /// Throws Fault.
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  std::string new_path(std::string_view extension);

 private:
  std::optional<SignalHandlers> handlers_;
  int files_ = 0;
};

/// Puts off the end by a signal, for work that would otherwise leave half a file or a running command.
class EndPutOff {
 public:
  EndPutOff();
  /// Ends the process if a signal has come.
  ~EndPutOff();
  EndPutOff(const EndPutOff&) = delete;
  EndPutOff& operator=(const EndPutOff&) = delete;

  /// The signal goes to this command meanwhile.
  static void forward_to(pid_t command);
};

}  // namespace kl1::driver
