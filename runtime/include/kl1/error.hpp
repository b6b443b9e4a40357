// The errors that end a run. They unwind through compiled code to the node's scheduler.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace kl1 {

/// Says what went wrong, as a lower-case phrase. Whoever called the operation adds the goal and its place.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The process's exit statuses.
inline constexpr int kExitDone = 0;
inline constexpr int kExitFailed = 1;
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitDeadlock = 3;

/// An error or a warning.
struct Diagnostic {
  std::string file;
  std::uint32_t line = 0;  ///< 0 if the place is not known.
  std::uint32_t column = 0;
  std::string message;
};

/// How a run ended. Throwing one ends the run on every node.
struct Outcome {
  int status = kExitDone;
  std::string report;  ///< Whole lines for stderr, or nothing.
  bool is_out_of_memory = false;
  std::vector<Diagnostic> diagnostics;  ///< The errors in the report, if any has a place.
};

}  // namespace kl1
