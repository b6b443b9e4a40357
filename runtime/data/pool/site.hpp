// The part of one distributed pool that lives on one node.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "data/pool/client.hpp"
#include "data/pool/dispatcher.hpp"
#include "data/pool/handle.hpp"
#include "data/pool/layout.hpp"
#include "data/pool/slots.hpp"

namespace kl1::pool {

class Survey;

class Site final : public Part {
 public:
  struct Counts {
    std::uint64_t clients = 0;
    std::int64_t requests = 0;
    std::int64_t misses = 0;  ///< Requests that were not answered at once.
    std::int64_t evictions = 0;
    std::int64_t messages = 0;  ///< Records sent to other nodes.
  };

  Site(Node& node, PoolId id, Design design);
  /// Made on first use.
  static Site& obtain(Node& node, PoolId id, Design design) {
    return node.service<Lifetimes>().obtain<Site>(id, node, id, design);
  }
  /// Null if the pool has been dropped, or is not known here.
  static Site* find(Node& node, PoolId id) { return node.service<Lifetimes>().find<Site>(id); }

  [[nodiscard]] Node& node() const { return node_; }
  [[nodiscard]] Dispatcher& dispatcher() const { return dispatcher_; }
  [[nodiscard]] Design design() const { return design_; }
  Layout& layout() { return *layout_; }
  Counts& counts() { return counts_; }
  /// Its terms live as long as the site does.
  TermStore& terms() { return terms_; }
  /// Those that clients on this node are making.
  Slots<Survey*>& surveys() { return surveys_; }
  [[nodiscard]] std::size_t weight() const override;

  /// Learns the rest of the options, which only a node with a client needs.
  void open(const PoolOptions& options);
  [[nodiscard]] std::size_t capacity() const { return capacity_; }
  [[nodiscard]] const std::vector<NodeId>& homes() const { return homes_; }
  /// Only once the site is open.
  [[nodiscard, gnu::always_inline]] NodeId home_of(const KeyView& key) const {
    const std::size_t count = homes_.size();
    if (count <= 1) return homes_.at(0);
    return homes_[(count & (count - 1)) == 0 ? key.placement_hash() & (count - 1)
                                             : key.placement_hash() % count];
  }

  void serve(std::span<const Request> requests);
  void receive(NodeId from, std::span<const Record> records);

  /// Takes a kGrowing.
  void grow_with_peer();

  /// To this pool's site on another node.
  [[gnu::always_inline]] void send(NodeId to, const Record& record) {
    ++counts_.messages;
    dispatcher_.post().send(to, id_, design_, record);
  }

 private:
  void review(std::size_t events, bool has_long_key);
  void grow_if_due();
  void note_growth();

  Node& node_;
  Dispatcher& dispatcher_;
  PoolId id_;
  Design design_;
  std::size_t capacity_ = kInfinite;
  std::vector<NodeId> homes_;
  Counts counts_;
  std::size_t noted_weight_ = 0;
  std::size_t unreviewed_ = 0;
  TermStore terms_;
  Slots<Survey*> surveys_;
  std::unique_ptr<Layout> layout_;
};

}  // namespace kl1::pool
