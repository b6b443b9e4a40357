// Unifying a structure with a part that its owner left out of a message. The part is fetched, and the two are
// unified here. Handing the structure over instead would bounce between the nodes once for each path through
// the terms, which is for ever if they are cyclic.
#pragma once

#include <tsl/robin_set.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "core/term/hashing.hpp"
#include "kl1/node.hpp"

namespace kl1 {

class PostponedUnifications {
 public:
  explicit PostponedUnifications(Node& node) : node_(node), terms_(node.heap()) {}

  /// Unifies the two once `variable`, a proxy for a cut of `owner`, has its value.
  void add(Term variable, Term structure, NodeId owner);
  /// Does those whose values have come, all in one walk, which then meets each shared pair only once.
  void finish_ready() {
    if (!ready_.empty()) unify_ready();
  }

 private:
  struct PairHash {
    std::size_t operator()(const std::pair<Word, Word>& pair) const {
      return mix_hash(mix_hash(0, pair.first), pair.second);
    }
  };

  bool is_new(Term variable, Term structure);
  void unify_ready();

  Node& node_;
  TermStore terms_;
  std::vector<Held> ready_;  ///< The goals that waited.
  /// The pairs that have been added lately, by their addresses in this collection of the heap.
  tsl::robin_set<std::pair<Word, Word>, PairHash> recent_;
  std::uint64_t collection_ = 0;
};

/// "node N".
std::string node_name(NodeId node);
/// Ends the run unless a term of this node unifies with one that came from `sender`.
void unify_or_fail(Node& node, Term mine, Term theirs, NodeId sender);

}  // namespace kl1
