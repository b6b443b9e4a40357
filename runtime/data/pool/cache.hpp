// One node's cache of one pool: a table of the protocol's lines, shared by the streams opened on that node.
// This shell finds the line, gives it terms and messages, and evicts.
#pragma once

#include <list>
#include <optional>

#include "coherence/full_tables.hpp"
#include "data/pool/site.hpp"

namespace kl1::pool {

/// On the wire, a message's kind is above the protocol's own if it hands ownership over.
inline constexpr Word kHandover = static_cast<Word>(coherence::kLastKind) + 1;

inline void send_to(Site& site, NodeId to, const KeyView& key, coherence::Message<HeldTerm> message) {
  site.send(to, static_cast<Word>(message.kind) + (message.handover ? kHandover : 0), key,
            std::move(message.value));
}

template <class Line>
class Cache {
 public:
  explicit Cache(Site& site) : site_(site) {}

  [[nodiscard]] std::size_t size() const { return slots_.size(); }

  /// Whether the request was answered at once.
  bool submit(const KeyView& key, const Request& request, Client& client) {
    const Host host{site_, key};
    auto entry = slots_.find(key);
    if (entry != slots_.end() && entry->second.line.hits(request.effect)) {
      entry.value().line.serve(request, host);
      if (entry->second.line.is_invalid()) slots_.erase(entry);
      return true;
    }
    if (entry == slots_.end()) {
      entry = slots_.try_emplace(Key(key)).first;
      site_.note_new_entry(key);
    }
    entry.value().line.submit(site_.keep(request, client), host);
    tidy(entry);
    return false;
  }

  void receive(const KeyView& key, coherence::Message<HeldTerm> message) {
    const Host host{site_, key};
    const auto entry = slots_.find(key);
    if (entry == slots_.end()) return Line().receive(std::move(message), host);
    entry.value().line.receive(std::move(message), host);
    tidy(entry);
    while (!unowned_.empty() && slots_.size() > site_.capacity()) evict_oldest();
  }

 private:
  using Position = std::list<Key>::iterator;
  struct Slot {
    Line line;
    Position in_unowned{};
  };

  /// What a line acts through, for one event on one key.
  struct Host {
    Site& site;
    const KeyView& key;

    static const coherence::full::Tables& tables() { return coherence::full::kTables; }
    void send(coherence::Message<HeldTerm> message) const {
      send_to(site, site.home_of(key), key, std::move(message));
    }
    template <class Any>
    void answer(const Any& request, const std::optional<HeldTerm>& old) const {
      request.answer(site.node(), old ? std::optional(old->get()) : std::nullopt);
    }
    template <class Any>
    void answer_present(const Any& request) const {
      request.answer(site.node(), Term());
    }
    [[nodiscard]] HeldTerm value_to_store(const Request& request) const {
      return site.hold(request.value_to_store());
    }
    [[nodiscard]] HeldTerm value_to_store(const OpenRequest& open) const {
      return value_to_store(open.request());
    }
  };

  /// Brings the table and the eviction order up to date with a line's new state.
  void tidy(typename KeyMap<Slot>::iterator entry) {
    Slot& slot = entry.value();
    const bool may_be_evicted = site_.capacity() != kInfinite && slot.line.may_be_evicted();
    if (may_be_evicted && slot.in_unowned == Position()) {
      slot.in_unowned = unowned_.emplace(unowned_.end(), KeyView(entry->first));
    } else if (!may_be_evicted && slot.in_unowned != Position()) {
      unowned_.erase(std::exchange(slot.in_unowned, Position()));
    }
    if (slot.line.is_invalid()) slots_.erase(entry);
  }

  void evict_oldest() {
    const auto entry = slots_.find(unowned_.front());
    const KeyView key = entry->first;
    const Host host{site_, key};
    entry.value().line.evict(host);
    ++site_.counts().evictions;
    tidy(entry);
  }

  Site& site_;
  KeyMap<Slot> slots_;
  std::list<Key> unowned_;  ///< Oldest first. Kept only if there is a capacity.
};

}  // namespace kl1::pool
