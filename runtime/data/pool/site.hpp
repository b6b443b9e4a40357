// The part of each distributed pool that lives on one node, and the mail between those parts.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "data/pool/handle.hpp"
#include "data/pool/layout.hpp"
#include "kl1/node.hpp"

namespace kl1::pool {

/// One pool on one node.
class Site final : public Part {
 public:
  struct Counts {
    std::int64_t hits = 0;
    std::int64_t misses = 0;  ///< Requests that were not answered at once.
    std::int64_t evictions = 0;
    std::int64_t messages = 0;  ///< Sent to other nodes.
  };

  Site(Node& node, PoolId id, Design design);
  /// Made on first use.
  static Site& obtain(Node& node, PoolId id, Design design) {
    return node.service<Lifetimes>().obtain<Site>(id, node, id, design);
  }
  /// Null if the pool has been dropped, or is not known here.
  static Site* find(Node& node, PoolId id) { return node.service<Lifetimes>().find<Site>(id); }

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
  [[nodiscard]] std::size_t weight() const override;
  Wait poll() override;

  /// Sends a message to this pool's layout on any node. It is never handled before this returns.
  void send(NodeId to, Word kind, const KeyView& key, std::optional<HeldTerm> value);

 private:
  struct Letter {
    Word kind;
    Key key;
    std::optional<HeldTerm> value;
  };

  void start_directory_goal();
  void empty_mailbox();

  Lifetimes& lifetimes_;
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
  std::deque<Letter> mailbox_;  ///< A directory goal exists while this is not empty.
};

inline void Site::note_new_entry(const KeyView& key) {
  constexpr std::size_t kEntryBytes = 64;
  const std::size_t weight = kEntryBytes + key.bytes().size();
  ++entries_ever_;
  weight_ever_ += weight;
  lifetimes_.note_growth(weight);
}

}  // namespace kl1::pool
