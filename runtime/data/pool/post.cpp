#include "data/pool/post.hpp"

#include "data/pool/directory.hpp"
#include "network/network.hpp"

namespace kl1::pool {

Post::Peer& Post::peer_of(NodeId node) {
  std::unique_ptr<Peer>& peer = peers_[static_cast<std::size_t>(node)];
  if (!peer) peer = std::make_unique<Peer>(Peer{.names = node_.service<Network>().names_for(node)});
  return *peer;
}

void Post::make_room_and_append(std::vector<Word>& words, Word word) { words.push_back(word); }

Post::Peer& Post::begin(NodeId to) {
  Peer& peer = peer_of(to);
  if (!std::exchange(peer.is_begun, true)) begun_.push_back(to);
  return peer;
}

Post::Peer& Post::turn_to(NodeId to, PoolId pool, Design design) {
  Peer& peer = begin(to);
  peer.pool = pool;
  peer.words.push_back(kPool | (design.bits() << header::kSlotShift));
  peer.words.push_back(static_cast<Word>(pool));
  return peer;
}

/// Values are encoded only now, since a reference in one must not be overtaken by a message about it.
void Post::send_batch(NodeId to) {
  Peer& peer = peer_of(to);
  auto& network = node_.service<Network>();
  OutgoingMessage message = network.compose(to, Directory::kProtocol);
  message.word(std::exchange(peer.unreported_bytes, 0))
      .word(peer.values.size())
      .word(peer.words.size())
      .words(peer.words);
  if (!peer.values.empty()) {
    for (Held& value : peer.values) values_.push_back(terms_.take(value));
    // A cache of part of a value would be a cache of pointers, so that happens only when it is asked for.
    const Transfer transfer = node_.options().transfer;
    message.terms(values_,
                  transfer.mode == Transfer::Mode::Levels ? transfer : Transfer{Transfer::Mode::Eager});
    values_.clear();
    peer.values.clear();
  }
  set_unconfirmed(peer, peer.unconfirmed_bytes + message.written().subspan(1).size_bytes());
  message.send_as(std::exchange(peer.records, 0));
  ++batches_sent_;
  wire::recycle(peer.words);
  peer.pool = kNoPool;
}

void Post::flush() {
  if (begun_.empty()) return;
  for (const NodeId to : begun_) {
    Peer& peer = peer_of(to);
    peer.is_begun = false;
    if (!peer.words.empty() || peer.unreported_bytes > 0) send_batch(to);
  }
  begun_.clear();
  node_.service<Network>().flush();
}

void Post::settle(NodeId peer_id, std::size_t bytes, std::size_t confirmed) {
  Peer& peer = peer_of(peer_id);
  if (confirmed > peer.unconfirmed_bytes) wire::malformed();
  set_unconfirmed(peer, peer.unconfirmed_bytes - confirmed);
  // A report usually goes with the answers. Without any, it waits until it matters.
  if (peer.unreported_bytes += bytes; peer.unreported_bytes > kWindowBytes / 4) begin(peer_id);
}

void Post::set_unconfirmed(Peer& peer, std::size_t bytes) {
  congested_peers_ += bytes > kWindowBytes ? 1 : 0;
  congested_peers_ -= std::exchange(peer.unconfirmed_bytes, bytes) > kWindowBytes ? 1 : 0;
}

}  // namespace kl1::pool
