// Notices when letting requests gather makes a program do its work twice.
//
// On one node a memoised recursion runs depth first, so it finds each result that it has begun before. If its
// goals share a stream through a merger and their answers are delayed, they run side by side, and several
// compute the same result. The sign is a key that one client finds absent twice and then stores.
#pragma once

#include <array>
#include <cstdint>

#include "data/pool/client.hpp"

namespace kl1::pool {

class RepeatedWork {
 public:
  void observe(const Request& request, bool was_present) {
    if (request.effect == coherence::Effect::Read ? was_present : !has_seen_twice_) return;
    const std::uint64_t hash = mix_hash(request.key.placement_hash(), request.client->number());
    const std::uint64_t once = hash & ~kTwice;
    std::uint64_t& seen = absences_[hash % absences_.size()];
    if (request.effect != coherence::Effect::Read) {
      if (seen == (once | kTwice)) request.client->stop_gathering();
    } else {
      const bool is_again = (seen & ~kTwice) == once;
      seen = once | (is_again ? kTwice : 0);
      has_seen_twice_ |= is_again;
    }
  }

 private:
  static constexpr std::uint64_t kTwice = 1;

  std::array<std::uint64_t, 1024> absences_{};
  bool has_seen_twice_ = false;
};

}  // namespace kl1::pool
