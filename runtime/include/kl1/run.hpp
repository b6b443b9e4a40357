// Running a program to its end on one or more nodes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "kl1/error.hpp"
#include "kl1/heap.hpp"
#include "kl1/program.hpp"

namespace kl1 {

class Node;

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

inline constexpr std::size_t kMaxNodes = 256;

struct RunOptions {
  std::size_t nodes = 1;
  Transfer transfer;
  HeapOptions heap;
  std::vector<std::string> arguments;  ///< For `unix:argv`.
};

/// Calls `start` on node 0, to make the first goals, and runs until no node has anything to do.
Outcome run(const Program& program, const RunOptions& options, const std::function<void(Node&)>& start);

/// Runs `main:main`.
Outcome run_main(const Program& program, const RunOptions& options);

}  // namespace kl1
