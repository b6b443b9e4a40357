// Atoms between two nodes of different processes, which number them differently. An atom travels as its
// sender's number, and the first message to use it is preceded by its name.
#pragma once

#include <tsl/robin_map.h>
#include <tsl/robin_set.h>

#include <cstdint>
#include <vector>

#include "core/wire.hpp"

namespace kl1 {

/// One node's side of that, for one other node.
class Names {
 public:
  /// The atom is being sent.
  void mention(Atom atom) {
    if (std::exchange(last_mentioned_, atom) == atom) return;
    if (atom.number() > Atom::from_bits(abi::kTupleName).number() && sent_.insert(atom.number()).second)
      unexplained_.push_back(atom);
  }
  [[nodiscard]] bool has_unexplained() const { return !unexplained_.empty(); }
  /// Appends the names of the atoms that were mentioned for the first time.
  void explain(std::vector<Word>& message) {
    for (const Atom atom : unexplained_) {
      message.push_back(atom.number());
      wire::append_bytes(message, atom.name());
    }
    unexplained_.clear();
  }

  /// Reads what the other node's explain() wrote.
  void learn(wire::Reader& message) {
    while (message.remaining() > 0) {
      const Word number = message.word();
      learnt_.insert_or_assign(number, Atom::named(message.bytes()));
    }
  }
  [[nodiscard]] Atom translate(Atom theirs) const {
    const auto found = learnt_.find(theirs.number());
    if (found == learnt_.end()) wire::malformed();
    return found->second;
  }

 private:
  tsl::robin_set<std::uint32_t> sent_;
  Atom last_mentioned_;
  std::vector<Atom> unexplained_;
  tsl::robin_map<Word, Atom> learnt_;
};

/// An atom that came in a message. `names` is null if its sender is in this process. Throws Fault if it is
/// none.
inline Atom received_atom(Word word, const Names* names) {
  if (word == abi::kNil) return {};
  if (names != nullptr) return names->translate(Atom::from_bits(word));
  if (!Atom::exists(word)) wire::malformed();
  return Atom::from_bits(word);
}

}  // namespace kl1
