// A pool's handle: a data object that names the pool and carries its options, so that any node can open it
// without asking the node that made it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "coherence/message.hpp"
#include "kl1/node.hpp"

namespace kl1::pool {

/// Unique in a run, and small enough to be a KL1 integer.
enum class PoolId : std::uint64_t {};

struct PoolOptions {
  coherence::Options protocol;
  std::optional<std::size_t> capacity;
  std::vector<NodeId> directories;  ///< Distinct; none means every node.
};

struct Handle {
  PoolId id{};
  PoolOptions options;

  static const ObjectClass& object_class();
  [[nodiscard]] Term to_term(Heap& heap) const;
  /// `term` must be ground. Throws Fault if it is not a handle.
  static Handle from_term(Heap& heap, Term term);
};

/// Reads the ground options of `pool:new`. Throws Fault for one that is unknown or cannot be honoured.
PoolOptions parse_options(Node& node, std::span<const Term> options);

}  // namespace kl1::pool
