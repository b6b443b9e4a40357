// A node's cache and directory of one pool, under either protocol. The directory keeps no entry for an absent
// key.
#include "coherence/cache_line.hpp"
#include "coherence/directory_entry.hpp"
#include "coherence/full_cache_line.hpp"
#include "coherence/full_directory_entry.hpp"
#include "data/pool/cache.hpp"

namespace kl1::pool {
namespace {

template <template <class, class> class Line, template <class> class Entry>
class CachedLayout final : public Layout {
 public:
  explicit CachedLayout(Site& site) : site_(site), cache_(site) {}

  bool submit(const KeyView& key, const Request& request, Client& client) override {
    return cache_.submit(key, request, client);
  }

  void receive(NodeId from, Word kind, const KeyView& key, std::optional<HeldTerm> value) override {
    coherence::Message<HeldTerm> message{static_cast<coherence::Kind>(kind % kHandover), std::move(value),
                                         kind >= kHandover};
    if (kind >= 2 * kHandover || message.value.has_value() != coherence::carries_value(message.kind))
      wire::malformed();
    if (!coherence::is_for_directory(message.kind)) return cache_.receive(key, std::move(message));
    auto entry = directory_.find(key);
    if (entry == directory_.end()) {
      entry = directory_.try_emplace(Key(key)).first;
      site_.note_new_entry(key);
    }
    const DirectoryHost host{site_, key};
    entry.value().receive(static_cast<coherence::CacheId>(from), std::move(message), host);
    if (entry->second.is_invalid()) directory_.erase(entry);
  }

  [[nodiscard]] std::vector<KeyView> keys() const override { return directory_.keys(); }
  [[nodiscard]] std::size_t entries() const override { return cache_.size() + directory_.size(); }

 private:
  /// What an entry acts through, for one event on one key.
  struct DirectoryHost {
    Site& site;
    const KeyView& key;

    static const coherence::full::Tables& tables() { return coherence::full::kTables; }
    [[nodiscard]] coherence::Options options() const { return site.design().simplified; }
    void send(coherence::CacheId to, coherence::Message<HeldTerm> message) const {
      send_to(site, static_cast<NodeId>(to), key, std::move(message));
    }
  };

  Site& site_;
  Cache<Line<HeldTerm, OpenRequest>> cache_;
  KeyMap<Entry<HeldTerm>> directory_;
};

}  // namespace

std::unique_ptr<Layout> make_cached_layout(Site& site) {
  if (site.design().has_full_protocol)
    return std::make_unique<CachedLayout<coherence::full::CacheLine, coherence::full::DirectoryEntry>>(site);
  return std::make_unique<CachedLayout<coherence::CacheLine, coherence::DirectoryEntry>>(site);
}

}  // namespace kl1::pool
