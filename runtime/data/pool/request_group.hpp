// Ready requests to one pool, gathered so that its table can be fetched ahead of them.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "data/pool/combiner.hpp"
#include "data/pool/request.hpp"

namespace kl1::pool {

class RequestGroup {
 public:
  explicit RequestGroup(Node& node) : combines_(node.node_count() > 1) {}

  /// Where the next request is to be written. Building one elsewhere and copying it would stall.
  Request& next() { return requests_[size_]; }
  /// Adds that, and serves the group if it is then full. A long key's spelling need last only for this call.
  [[gnu::always_inline]] void add_next() {
    const Request& request = requests_[size_++];
    has_updates_ |= is_update(request.verb);
    if ((request.key.is_long() && !keep_last_key()) || size_ == kMostRequests) serve();
  }
  /// Call this before adding a request to another pool, and before any goal runs.
  void serve();

  [[nodiscard]] bool empty() const { return size_ == 0; }
  Combiner& combiner() { return combiner_; }

 private:
  static constexpr std::size_t kMostRequests = 256;

  bool keep_last_key();

  bool combines_;
  bool has_updates_ = false;
  std::size_t size_ = 0;
  std::size_t spelt_words_ = 0;
  Combiner combiner_;
  std::array<Request, kMostRequests> requests_;
  std::array<Word, 8 * kMostRequests> spellings_;
};

}  // namespace kl1::pool
