// Running a program to its end on one or more nodes.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kl1/error.hpp"
#include "kl1/heap.hpp"
#include "kl1/program.hpp"

namespace kl1 {

class Node;
namespace debug {
class Console;
}

/// How much of a term goes to another node at once. The rest follows when it is read.
struct Transfer {
  enum class Mode : std::uint8_t {
    Budget,  ///< What is bound, up to a size.
    Levels,  ///< `levels` levels of structure.
    Eager,   ///< All that is bound.
  };
  Mode mode = Mode::Budget;
  std::size_t levels = 1;
};

/// In one process.
inline constexpr std::size_t kMaxNodes = 256;
inline constexpr std::size_t kMaxSimulatedNodes = 1024;

/// What things take in a simulation.
struct Costs {
  std::chrono::nanoseconds reduction{10};
  std::chrono::nanoseconds send{500};
  std::chrono::nanoseconds receive{500};
  std::chrono::nanoseconds latency{2000};
  std::uint64_t bytes_per_second = 1'000'000'000;
  std::uint64_t jitter_percent = 50;    ///< How far each latency may be from the mean, either way.
  std::chrono::nanoseconds lookup{20};  ///< For each request or message that a pool's table serves.
  std::chrono::nanoseconds pack{
      5};  ///< For putting a pool's message into a batch, and again for taking it out.
};

enum class StatsFormat : std::uint8_t { None, Text, Json };

struct RunOptions {
  std::size_t nodes = 1;
  Transfer transfer;
  HeapOptions heap;
  std::vector<std::string> arguments;            ///< For `unix:argv`.
  std::optional<std::uint64_t> simulation_seed;  ///< If set, the nodes take turns on one thread.
  Costs costs;
  StatsFormat stats = StatsFormat::None;  ///< They end the outcome's report.
  bool is_embedded = false;               ///< The process is a host's, and may not be forked.

  std::shared_ptr<debug::Console> console;  ///< The tracer's, if it is wanted.
  bool counts_suspensions = false;
  bool profiles = false;
  std::string timeline;  ///< The file to write, if any.

  [[nodiscard]] Program::Code code() const {
    return console || profiles ? Program::Code::Traced : Program::Code::Fast;
  }
};

/// Calls `start` on node 0, to make the first goals, and runs until no node has anything to do.
Outcome run(const Program& program, const RunOptions& options, const std::function<void(Node&)>& start);

/// Runs `main:main`.
Outcome run_main(const Program& program, const RunOptions& options);

}  // namespace kl1
