// A pool's handle: a data object that names the pool and carries its options, so that any node can open it
// without asking the node that made it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "coherence/message.hpp"
#include "kl1/node.hpp"
#include "network/lifetimes.hpp"

namespace kl1::pool {

using PoolId = PartId;

inline constexpr auto kInfinite = static_cast<std::size_t>(Term::kMaxInteger);

/// The options that even a node without a client needs.
struct Design {
  bool is_cached = true;
  bool has_full_protocol = false;
  coherence::Options simplified;
  bool stores_at_home = true;  ///< Whether caches offer small writes to their homes.

  [[nodiscard]] Word bits() const {
    return (is_cached ? 1U : 0U) | (has_full_protocol ? 2U : 0U) | (simplified.directory_cache ? 4U : 0U) |
           (simplified.move_ownership ? 8U : 0U) | (stores_at_home ? 16U : 0U);
  }
  static Design from_bits(Word bits) {
    return {(bits & 1) != 0, (bits & 2) != 0, {(bits & 4) != 0, (bits & 8) != 0}, (bits & 16) != 0};
  }
};

struct PoolOptions {
  Design design;
  std::size_t capacity = kInfinite;
  /// The nodes among which keys are hashed, to a directory or to their only copy. Distinct; none means all.
  std::vector<NodeId> homes;
};

struct Handle {
  PoolId id{};
  PoolOptions options;
  Term anchor;  ///< Keeps the pool alive, and is no part of the handle's value.

  static const ObjectClass& object_class();
  [[nodiscard]] Term to_term(Heap& heap) const;
  /// `term` must be ground. Throws Fault if it is not a handle.
  static Handle from_term(Node& node, Term term);
};

/// Reads the ground options of `pool:new`. Throws Fault for one that is unknown.
PoolOptions parse_options(Node& node, std::span<const Term> options);

}  // namespace kl1::pool
