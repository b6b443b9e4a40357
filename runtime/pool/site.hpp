// The part of each distributed pool that lives on one node, and the mail between those parts.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "kl1/node.hpp"
#include "pool/handle.hpp"
#include "pool/layout.hpp"

namespace kl1::pool {

class Sites;

/// One pool on one node.
class Site {
 public:
  struct Counts {
    std::int64_t hits = 0;
    std::int64_t misses = 0;  ///< Requests that were not answered at once.
    std::int64_t evictions = 0;
    std::int64_t messages = 0;  ///< Sent to other nodes.
  };

  Site(Sites& sites, Node& node, PoolId id, Design design);

  [[nodiscard]] Node& node() const { return node_; }
  [[nodiscard]] PoolId id() const { return id_; }
  [[nodiscard]] Design design() const { return design_; }
  Layout& layout() { return *layout_; }
  Counts& counts() { return counts_; }

  /// Learns the rest of the options, which only a node with a client needs.
  void open(const PoolOptions& options);
  [[nodiscard]] std::size_t capacity() const { return capacity_; }
  [[nodiscard]] const std::vector<NodeId>& homes() const { return homes_; }
  [[nodiscard]] NodeId home_of(const KeyView& key) const {
    if (homes_.empty()) wire::malformed();
    return homes_[homes_.size() == 1 ? 0 : key.placement_hash() % homes_.size()];
  }

  TermStore& terms() { return terms_; }
  HeldTerm hold(Term term) { return {terms_, term}; }
  OpenRequest keep(const Request& request, const Client& client) {
    return {request.effect, request.verb, hold(request.message), hold(client.handle())};
  }
  void note_new_entry(const KeyView& key);
  /// Roughly its memory, in entries with short keys.
  [[nodiscard]] std::size_t weight() const;

  /// Sends a message to this pool's layout on any node. It is never handled before this returns.
  void send(NodeId to, Word kind, const KeyView& key, std::optional<HeldTerm> value);

 private:
  Sites& sites_;
  Node& node_;
  PoolId id_;
  Design design_;
  std::size_t capacity_ = kInfinite;
  std::vector<NodeId> homes_;
  Counts counts_;
  std::size_t entries_ever_ = 0;
  std::size_t weight_ever_ = 0;
  TermStore terms_;
  std::unique_ptr<Layout> layout_;
};

/// A node's sites. What they send to themselves goes through a mailbox, which the directory goal empties.
class Sites final : public Service {
 public:
  explicit Sites(Node& node) : node_(node), pinned_(node.heap()) {}

  /// A new pool's number, and the anchor that keeps it alive.
  Handle make_pool(PoolOptions options);
  /// Made on first use.
  Site& site(PoolId id, Design design);
  /// Null if the pool has been dropped, or is not known here.
  Site* find(PoolId id);
  void drop(PoolId id);
  /// Keeps alive for good the pools whose handles are in a key, since a key's bytes cannot.
  void pin(const KeyView& key, Term term);
  void post(const Site& site, Word kind, const KeyView& key, std::optional<HeldTerm> value);

  void note_growth(std::size_t weight) {
    weight_added_ += weight;
    if (weight_added_ >= next_review_) review_growth();
  }
  [[nodiscard]] std::size_t pools() const { return sites_.size(); }
  [[nodiscard]] std::size_t entries() const;

  void poll() override;

 private:
  class Anchor;
  struct Letter {
    PoolId pool;
    Word kind;
    Key key;
    std::optional<HeldTerm> value;
  };

  void start_directory_goal();
  void empty_mailbox();
  void review_growth();

  Node& node_;
  std::uint64_t pools_made_ = 0;
  tsl::robin_map<PoolId, std::unique_ptr<Site>> sites_;
  std::deque<Letter> mailbox_;  ///< A directory goal exists while this is not empty.
  std::vector<PoolId> unanchored_;
  TermStore pinned_;
  KeyMap<Held> pinned_keys_;
  std::size_t weight_added_ = 0;
  std::size_t next_review_ = 0;
  std::size_t size_when_collected_ = 0;
};

inline void Site::note_new_entry(const KeyView& key) {
  constexpr std::size_t kEntryBytes = 64;
  const std::size_t weight = 1 + key.bytes().size() / kEntryBytes;
  ++entries_ever_;
  weight_ever_ += weight;
  sites_.note_growth(weight);
}

}  // namespace kl1::pool
