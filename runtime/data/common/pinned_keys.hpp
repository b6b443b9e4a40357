// Keeps alive for good the structures whose handles have been in a key, since a spelling holds no anchor.
#pragma once

#include "data/common/key.hpp"
#include "kl1/node.hpp"

namespace kl1 {

class PinnedKeys final : public Service {
 public:
  explicit PinnedKeys(Node& node) : terms_(node.heap()) {}

  void pin(const KeyView& key, Term term) {
    if (!keys_.contains(key)) keys_.try_emplace(Key(key), terms_.hold(term));
  }

 private:
  TermStore terms_;
  KeyMap<Held> keys_;
};

}  // namespace kl1
