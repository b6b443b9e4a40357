// One node's directory of one pool: a table of coherence::DirectoryEntry for the keys that hash to the node.
#pragma once

#include <vector>

#include "coherence/directory_entry.hpp"
#include "kl1/node.hpp"
#include "pool/held_term.hpp"
#include "pool/key.hpp"

namespace kl1::pool {

class Site;

class Directory {
 public:
  explicit Directory(Site& site) : site_(site) {}

  void receive(NodeId from, KeyView key, coherence::Message<HeldTerm> message);
  /// Every key that is present, and perhaps some that have just been deleted, in no order. Valid until the
  /// next message.
  [[nodiscard]] std::vector<KeyView> keys() const;

 private:
  Site& site_;
  KeyMap<coherence::DirectoryEntry<HeldTerm>> entries_;
};

}  // namespace kl1::pool
