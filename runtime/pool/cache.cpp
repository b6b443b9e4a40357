// The shell around the cache's state machine: it finds the line, gives it terms and messages, and evicts.
#include "pool/cache.hpp"

#include "pool/site.hpp"

namespace kl1::pool {

using coherence::CacheState;

/// What a line acts through, for one event on one key.
class Cache::Host {
 public:
  Host(Cache& cache, KeyView key) : cache_(cache), site_(cache.site_), key_(key) {}

  void send(coherence::Message<HeldTerm> message) const {
    const std::vector<NodeId>& directories = cache_.directories_;
    site_.send(directories[key_.placement_hash() % directories.size()], key_, std::move(message));
  }

  void answer(const Request& request, const std::optional<HeldTerm>& old) const {
    request.answer(site_.node(), old ? std::optional(old->get()) : std::nullopt);
  }
  void answer(const QueuedRequest& queued, const std::optional<HeldTerm>& old) const {
    answer(Request(queued.verb, queued.message.get()), old);
    static_cast<Client&>(Resource::of(queued.client.get())).note_answer(site_.node());
  }

  [[nodiscard]] HeldTerm value_to_store(const Request& request) const {
    return site_.hold(request.value_to_store());
  }
  [[nodiscard]] HeldTerm value_to_store(const QueuedRequest& queued) const {
    return value_to_store(Request(queued.verb, queued.message.get()));
  }

 private:
  Cache& cache_;
  Site& site_;
  KeyView key_;
};

Cache::Cache(Site& site, const PoolOptions& options)
    : site_(site), directories_(options.directories), capacity_(options.capacity) {
  if (!directories_.empty()) return;
  for (std::uint32_t node = 0; node < site.node().node_count(); ++node) directories_.push_back(NodeId{node});
}

bool Cache::submit(KeyView key, const Request& request, Client& client) {
  const Host host(*this, key);
  auto entry = slots_.find(key);
  if (entry != slots_.end() && entry->second.line.hits(request.effect)) {
    ++counts_.hits;
    entry.value().line.serve(request, host);
    if (entry->second.line.state() == CacheState::Invalid) slots_.erase(entry);
    return true;
  }
  ++counts_.misses;
  if (entry == slots_.end()) entry = slots_.try_emplace(Key(key)).first;
  entry.value().line.submit(
      {request.effect, request.verb, site_.hold(request.message), site_.hold(client.handle())}, host);
  tidy(entry);
  return false;
}

void Cache::receive(KeyView key, coherence::Message<HeldTerm> message) {
  const Host host(*this, key);
  const auto entry = slots_.find(key);
  if (entry == slots_.end()) return Slot().line.receive(std::move(message), host);
  entry.value().line.receive(std::move(message), host);
  tidy(entry);
  evict_down_to_capacity();
}

void Cache::tidy(KeyMap<Slot>::iterator entry) {
  Slot& slot = entry.value();
  const bool may_be_evicted = capacity_ && slot.line.state() == CacheState::SharedUnowned;
  if (may_be_evicted && !slot.place_in_unowned) {
    slot.place_in_unowned = unowned_.emplace(unowned_.end(), KeyView(entry->first));
  } else if (!may_be_evicted && slot.place_in_unowned) {
    unowned_.erase(*std::exchange(slot.place_in_unowned, std::nullopt));
  }
  if (slot.line.state() == CacheState::Invalid) slots_.erase(entry);
}

void Cache::evict_down_to_capacity() {
  while (!unowned_.empty() && slots_.size() > *capacity_) {
    const auto entry = slots_.find(unowned_.front());
    entry.value().line.evict();
    ++counts_.evictions;
    tidy(entry);
  }
}

}  // namespace kl1::pool
