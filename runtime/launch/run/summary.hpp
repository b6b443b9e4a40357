// What is left of a run: each process sums up its nodes, and the summaries make one outcome.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "debug/records.hpp"
#include "debug/wait_graph.hpp"
#include "kl1/node.hpp"

namespace kl1 {

struct NodeStats {
  std::uint64_t reductions = 0;
  std::uint64_t suspensions = 0;
  std::uint64_t collections = 0;
  std::uint64_t heap_bytes = 0;  ///< At the peak.
  std::uint64_t bytes = 0;       ///< Sent.
  std::uint64_t pool_batches = 0;
  std::uint64_t goals_taken = 0;
  std::uint64_t exports = 0;  ///< At the end, as are the next three.
  std::uint64_t parts = 0;
  std::uint64_t pools = 0;
  std::uint64_t pool_entries = 0;
  std::uint64_t idle_nanoseconds = 0;
  std::vector<std::uint64_t> messages;  ///< Sent, by their first word. Empty for a node that is alone.

  static NodeStats of(Node& node);
};

inline constexpr std::array kNodeCounters{
    &NodeStats::reductions, &NodeStats::suspensions,  &NodeStats::collections,      &NodeStats::heap_bytes,
    &NodeStats::bytes,      &NodeStats::goals_taken,  &NodeStats::exports,          &NodeStats::parts,
    &NodeStats::pools,      &NodeStats::pool_entries, &NodeStats::idle_nanoseconds, &NodeStats::pool_batches};

struct Summary {
  std::optional<Outcome> early_end;
  std::chrono::nanoseconds early_end_time{};
  std::optional<std::chrono::nanoseconds> postmortem_time;  ///< When a postmortem goal was last registered.
  debug::WaitGraph stuck;
  debug::Records records;
  std::vector<NodeStats> nodes;
  std::chrono::nanoseconds duration{};  ///< In a simulation, virtual.

  /// Takes in the summary of later nodes.
  void add(Summary other);
  /// Without the statistics.
  [[nodiscard]] Outcome outcome() const;

  [[nodiscard]] std::vector<Word> to_words() const;
  /// Throws Fault if the words are malformed.
  static Summary from_words(std::span<const Word> words);
};

/// The lines that `--stats` and `--simulate` ask for, if any.
std::string describe_stats(const Summary& summary, const Program& program, const RunOptions& options);

}  // namespace kl1
