// Gathers what a node's sites have to say into one batch for each peer, and counts the bytes under way.
//
// A batch is: the bytes of the receiver's batches that the sender has served since it last said; the number
// of values that are not atomic; the records, as record.hpp has them; and those values.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "data/common/key_messages.hpp"
#include "data/pool/handle.hpp"
#include "data/pool/record.hpp"

namespace kl1::pool {

class Post {
 public:
  explicit Post(Node& node) : node_(node), terms_(node.heap()), peers_(node.node_count()) {}

  [[gnu::always_inline]] void send(NodeId to, PoolId pool, Design design, const Record& record) {
    Peer* peer = peers_[static_cast<std::size_t>(to)].get();
    if (peer == nullptr || peer->pool != pool) [[unlikely]]
      peer = &turn_to(to, pool, design);
    const bool is_atomic = record.value && record.value->is_atomic();
    std::vector<Word>& words = peer->words;
    append(words, record.kind | (static_cast<Word>(record.verb) << header::kVerbShift) |
                      (record.handover ? header::kHandover : 0) | (record.has_key ? header::kHasKey : 0) |
                      (is_atomic      ? header::kHasAtomicValue
                       : record.value ? header::kHasOtherValue
                                      : 0) |
                      (Word{record.slot} << header::kSlotShift));
    if (record.has_key) {
      if (record.key.atomic().is_integer()) {
        append(words, record.key.word());
      } else {
        append_key(words, record.key, peer->names);
      }
    }
    if (is_atomic) {
      if (peer->names != nullptr && record.value->is_atom()) peer->names->mention(record.value->as_atom());
      append(words, record.value->bits());
    } else if (record.value) {
      // It is about to be encoded.
      __builtin_prefetch(record.value->cells());
      peer->values.push_back(terms_.hold(*record.value));
    }
    ++peer->records;
    ++records_sent_;
    if (words.size() >= kFullWords) [[unlikely]]
      send_batch(to);
  }

  /// Sends every batch that has been begun.
  void flush();
  [[nodiscard]] bool has_unsent() const { return !begun_.empty(); }

  /// Notes that a peer's batch has been served. `confirmed` is what that said of this node's.
  void settle(NodeId peer, std::size_t bytes, std::size_t confirmed);
  /// Whether some peer has yet to serve so many bytes that no new request should be made.
  [[nodiscard]] bool is_congested() const { return congested_peers_ > 0; }

  [[nodiscard]] std::uint64_t records_sent() const { return records_sent_; }
  [[nodiscard]] std::uint64_t batches_sent() const { return batches_sent_; }

 private:
  static constexpr std::size_t kFullWords = 2048;
  static constexpr std::size_t kWindowBytes = std::size_t{256} << 10;
  static constexpr PoolId kNoPool{~Word{0}};

  struct Peer {
    PoolId pool = kNoPool;  ///< That of the batch's last record.
    Names* names = nullptr;
    std::vector<Word> words;
    std::vector<Held> values;
    std::size_t records = 0;
    std::size_t unconfirmed_bytes = 0;
    std::size_t unreported_bytes = 0;
    bool is_begun = false;
  };

  [[gnu::always_inline, gnu::flatten]] static void append(std::vector<Word>& words, Word word) {
    // This keeps the growth of the vector, which g++ would not inline, off the usual path.
    if (words.size() == words.capacity()) [[unlikely]]
      return make_room_and_append(words, word);
    words.push_back(word);
  }
  static void make_room_and_append(std::vector<Word>& words, Word word);

  Peer& peer_of(NodeId node);
  Peer& begin(NodeId to);
  Peer& turn_to(NodeId to, PoolId pool, Design design);
  void send_batch(NodeId to);
  void set_unconfirmed(Peer& peer, std::size_t bytes);

  Node& node_;
  TermStore terms_;
  std::vector<std::unique_ptr<Peer>> peers_;
  std::vector<NodeId> begun_;
  std::vector<Term> values_;  ///< Kept between batches for its memory.
  std::size_t congested_peers_ = 0;
  std::uint64_t records_sent_ = 0;
  std::uint64_t batches_sent_ = 0;
};

}  // namespace kl1::pool
