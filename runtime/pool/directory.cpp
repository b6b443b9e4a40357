// The shell around the directory's state machine. It keeps no entry for an absent key.
#include "pool/directory.hpp"

#include "pool/site.hpp"

namespace kl1::pool {
namespace {

/// What an entry acts through, for one event on one key.
struct Host {
  Site& site;
  KeyView key;

  [[nodiscard]] coherence::Options options() const { return site.protocol(); }
  void send(coherence::CacheId to, coherence::Message<HeldTerm> message) const {
    site.send(static_cast<NodeId>(to), key, std::move(message));
  }
};

}  // namespace

void Directory::receive(NodeId from, KeyView key, coherence::Message<HeldTerm> message) {
  auto entry = entries_.find(key);
  if (entry == entries_.end()) entry = entries_.try_emplace(Key(key)).first;
  const Host host{site_, key};
  entry.value().receive(static_cast<coherence::CacheId>(from), std::move(message), host);
  if (entry->second.state() == coherence::DirectoryState::Invalid) entries_.erase(entry);
}

std::vector<KeyView> Directory::keys() const {
  std::vector<KeyView> keys;
  keys.reserve(entries_.size());
  for (const auto& [key, entry] : entries_) keys.push_back(key);
  return keys;
}

}  // namespace kl1::pool
