// Under a launcher, sees to it that every rank works on the same problem in the same way.
#pragma once

#include <memory>
#include <string>

#include "command/options.hpp"
#include "input/problem.hpp"
#include "launch/mpi/cluster.hpp"

namespace mgtp {

/// Null for a process that runs alone. Exits with the reason if the ranks cannot be connected, or their
/// options differ.
std::unique_ptr<kl1::Cluster> join_ranks(const Options& options);

/// Rank 0 reads the files, and sends their text to the others. If it throws Refusal, so do they.
Problem read_together(const std::string& path, kl1::Cluster* cluster);

}  // namespace mgtp
