// Catches Ctrl-C and a request to terminate, so that a run can flush its output and stop its commands first.
// A second signal ends the process at once.
#pragma once

#include <array>
#include <csignal>

#include "library/io/descriptor.hpp"

namespace kl1 {

/// A process may have one at a time.
class StopSignals {
 public:
  StopSignals();
  ~StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;

  /// Readable once a signal has come.
  [[nodiscard]] int descriptor() const { return arrived_.number(); }
  /// Its number, or 0.
  static int caught();
  /// Dies of it, so that a shell can tell. Returns if there was none.
  static void pass_on();

 private:
  static constexpr std::array kSignals{SIGINT, SIGTERM};

  io::Descriptor arrived_;
  std::array<struct sigaction, kSignals.size()> earlier_{};
};

}  // namespace kl1
