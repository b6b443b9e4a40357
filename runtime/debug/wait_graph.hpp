// Finds the goals at the root of a deadlock.
//
// A goal depends on the variables that it waits for, and a term on every term and goal that holds it, since
// one of those goals might bind it. The roots are the goals that depend on no others, or only on a cycle that
// they are in. Each node makes its part of the graph, and names the variables that it shares.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "core/wire.hpp"
#include "kl1/node.hpp"

namespace kl1::debug {

struct WaitGraph {
  struct Waiter {
    Word vertex;
    Word predicate;     ///< The same for goals that are alike.
    Diagnostic report;  ///< Empty unless the goal is a root on its own node.
  };
  struct Shared {
    Word vertex;
    Word owner;
    Word id;
  };

  std::size_t goals = 0;  ///< Of a great many, only the oldest are in the graph.
  Word vertices = 0;
  std::vector<std::pair<Word, Word>> edges;
  std::vector<Waiter> waiters;  ///< Oldest first.
  std::vector<Shared> shared;

  static WaitGraph of(Node& node);
  void add(WaitGraph other);
  [[nodiscard]] Outcome outcome() const;

  void write(std::vector<Word>& words) const;
  /// Throws Fault if the words are malformed.
  static WaitGraph read(wire::Reader& reader);
};

}  // namespace kl1::debug
