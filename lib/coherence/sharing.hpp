// What a directory entry of either protocol holds beyond its state and owner.
#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <optional>

#include "coherence/message.hpp"
#include "coherence/queue.hpp"

namespace kl1::coherence {

class CacheSet {
 public:
  [[nodiscard]] bool empty() const { return caches_.empty(); }
  [[nodiscard]] auto begin() const { return caches_.begin(); }
  [[nodiscard]] auto end() const { return caches_.end(); }
  [[nodiscard]] bool contains(CacheId cache) const { return std::ranges::binary_search(caches_, cache); }

  void insert(CacheId cache) {
    const auto place = std::ranges::lower_bound(caches_, cache);
    if (place == caches_.end() || *place != cache) caches_.insert(place, cache);
  }
  /// Whether it was there.
  bool erase(CacheId cache) {
    const auto place = std::ranges::lower_bound(caches_, cache);
    if (place == caches_.end() || *place != cache) return false;
    caches_.erase(place);
    return true;
  }

 private:
  boost::container::small_vector<CacheId, 4> caches_;  ///< Sorted.
};

struct DirectoryRequest {
  CacheId from{};
  Kind kind{};
};

template <class Value>
struct Sharing {
  CacheSet sharers;  ///< The listed caches other than the owner.
  std::optional<Value> value;
  DirectoryRequest serving;       ///< While the entry waits.
  Queue<DirectoryRequest> queue;  ///< The requests that came meanwhile.

  [[nodiscard]] bool is_empty() const { return sharers.empty() && !value && queue.empty(); }
};

}  // namespace kl1::coherence
