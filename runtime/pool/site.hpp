// The part of each distributed pool that lives on one node, and the mail between those parts.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>

#include "kl1/node.hpp"
#include "pool/cache.hpp"
#include "pool/directory.hpp"
#include "pool/handle.hpp"

namespace kl1::pool {

class Sites;

/// One pool on one node: its directory there, and a cache once a stream has been opened.
class Site {
 public:
  Site(Sites& sites, Node& node, PoolId id, coherence::Options protocol)
      : sites_(sites), node_(node), id_(id), protocol_(protocol), terms_(node.heap()), directory_(*this) {}

  [[nodiscard]] Node& node() const { return node_; }
  [[nodiscard]] PoolId id() const { return id_; }
  [[nodiscard]] coherence::Options protocol() const { return protocol_; }
  /// How many of the protocol's messages this site has sent to other nodes.
  [[nodiscard]] std::int64_t messages_sent() const { return messages_sent_; }
  HeldTerm hold(Term term) { return {terms_, term}; }

  Directory& directory() { return directory_; }
  Cache& open_cache(const PoolOptions& options) { return cache_ ? *cache_ : cache_.emplace(*this, options); }

  /// Sends a message to this pool's site on any node. It is never handled before this returns.
  void send(NodeId to, KeyView key, coherence::Message<HeldTerm> message);
  void receive(NodeId from, KeyView key, coherence::Message<HeldTerm> message);

 private:
  Sites& sites_;
  Node& node_;
  PoolId id_;
  coherence::Options protocol_;
  std::int64_t messages_sent_ = 0;
  TermStore terms_;
  Directory directory_;
  std::optional<Cache> cache_;
};

/// A node's sites. What they send to themselves goes through a mailbox, which the directory goal empties.
class Sites final : public Service {
 public:
  explicit Sites(Node& node) : node_(node) {}

  PoolId make_id();
  /// Made on first use.
  Site& site(PoolId id, coherence::Options protocol);
  void post(Site& site, KeyView key, coherence::Message<HeldTerm> message);

 private:
  struct Letter {
    Site* site;
    Key key;
    coherence::Message<HeldTerm> message;
  };

  void start_directory_goal();
  void empty_mailbox();

  Node& node_;
  std::uint64_t pools_made_ = 0;
  tsl::robin_map<PoolId, std::unique_ptr<Site>> sites_;
  std::deque<Letter> mailbox_;  ///< The directory goal exists exactly while this is not empty.
};

}  // namespace kl1::pool
