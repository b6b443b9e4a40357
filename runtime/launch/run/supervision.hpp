// Running a program as a process of its own, which may be one of several and may be sent signals.
#pragma once

#include <functional>

#include "kl1/run.hpp"

namespace kl1 {

class Cluster;
class StopSignals;

struct Supervision {
  Cluster* cluster = nullptr;
  StopSignals* signals = nullptr;
  /// Ends the process. It is called if the run is over but a node is blocked, and cannot be waited for.
  std::function<void(const Outcome&)> abandon;
};

Outcome run(const Program& program, const RunOptions& options, const std::function<void(Node&)>& start,
            const Supervision& supervision);

/// Runs `main:main`. In a cluster, one process gets the run's outcome and the others an empty one.
Outcome run_main(const Program& program, const RunOptions& options, const Supervision& supervision);

}  // namespace kl1
