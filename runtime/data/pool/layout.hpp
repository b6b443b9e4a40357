// Where a pool keeps its entries: one node's part of that.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "coherence/message.hpp"
#include "data/common/held_term.hpp"
#include "data/common/key.hpp"
#include "data/pool/request.hpp"
#include "network/message.hpp"

namespace kl1::pool {

class Site;

/// Whoever sends requests to a pool. It stays alive while any is unanswered.
class Client : public Consumer {
 public:
  using Consumer::Consumer;
  /// For a request that was not answered at once.
  virtual void answer_late(Node& node, const Request& request, std::optional<Term> old) = 0;
};

/// A request that could not be answered at once.
struct OpenRequest {
  coherence::Effect effect;
  Verb verb;
  HeldTerm message;
  HeldTerm client;

  [[nodiscard]] Request request() const { return {verb, message.get()}; }
  void answer(Node& node, std::optional<Term> old) const {
    static_cast<Client&>(Resource::of(client.get())).answer_late(node, request(), old);
  }
};

class Layout {
 public:
  virtual ~Layout() = default;

  /// Whether the request was answered at once.
  virtual bool submit(const KeyView& key, const Request& request, Client& client) = 0;
  /// A message about one key. The kinds below kFirstNotice, and only those, may be the first that a node
  /// hears of a pool; each gets a reply, so the pool is still alive.
  virtual void receive(NodeId from, Word kind, const KeyView& key, std::optional<HeldTerm> value) = 0;
  /// Every key that is present and has its home here, and perhaps some that have just been deleted, in no
  /// order. Valid until the next message.
  [[nodiscard]] virtual std::vector<KeyView> keys() const = 0;
  /// In all its tables.
  [[nodiscard]] virtual std::size_t entries() const = 0;

  static constexpr Word kFirstNotice = static_cast<Word>(coherence::Kind::Release);
};

/// A coherent cache on every node, and a directory at each key's home.
std::unique_ptr<Layout> make_cached_layout(Site& site);
/// Each entry at its home, and nowhere else.
std::unique_ptr<Layout> make_partitioned_layout(Site& site);

}  // namespace kl1::pool
