// One node's cache of one pool: a table of coherence::CacheLine, shared by the streams opened on that node.
#pragma once

#include <cstdint>
#include <list>
#include <optional>
#include <vector>

#include "coherence/cache_line.hpp"
#include "pool/handle.hpp"
#include "pool/held_term.hpp"
#include "pool/key.hpp"
#include "pool/request.hpp"

namespace kl1::pool {

class Site;

/// Whoever sends requests to a cache. It stays alive while any is unanswered.
class Client : public Consumer {
 public:
  using Consumer::Consumer;
  /// One of the requests that were not answered at once now has been.
  virtual void note_answer(Node& node) = 0;
};

class Cache {
 public:
  struct Counts {
    std::int64_t hits = 0;
    std::int64_t misses = 0;  ///< Requests that waited for the directory, or behind one that did.
    std::int64_t evictions = 0;
  };

  Cache(Site& site, const PoolOptions& options);

  /// Whether the request was answered at once.
  bool submit(KeyView key, const Request& request, Client& client);
  void receive(KeyView key, coherence::Message<HeldTerm> message);

  [[nodiscard]] const std::vector<NodeId>& directories() const { return directories_; }
  [[nodiscard]] const Counts& counts() const { return counts_; }

 private:
  struct QueuedRequest {
    coherence::Effect effect;
    Verb verb;
    HeldTerm message;
    HeldTerm client;
  };
  struct Slot {
    coherence::CacheLine<HeldTerm, QueuedRequest> line;
    std::optional<std::list<Key>::iterator> place_in_unowned;
  };
  class Host;

  /// Brings the table and the eviction order up to date with a line's new state.
  void tidy(KeyMap<Slot>::iterator entry);
  void evict_down_to_capacity();

  Site& site_;
  std::vector<NodeId> directories_;
  std::optional<std::size_t> capacity_;
  KeyMap<Slot> slots_;
  std::list<Key> unowned_;  ///< Oldest first. Kept only if there is a capacity.
  Counts counts_;
};

}  // namespace kl1::pool
