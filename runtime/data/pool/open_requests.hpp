// A node's requests that have yet to be answered. They are few and soon gone, so every collection traces them
// all, which is cheaper than keeping each in a TermStore.
#pragma once

#include <boost/circular_buffer.hpp>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/wire.hpp"
#include "data/pool/client.hpp"

namespace kl1::pool {

struct OpenRequest {
  Term term;  ///< As in Request.
  Client* client = nullptr;
  Verb verb{};
};

/// Stands for an open request that may be answered out of order.
struct Ticket {
  std::uint32_t slot;
  Verb verb;
  coherence::Effect effect;
  std::uint16_t padding = 0;  ///< It fills a word.
};

class OpenRequests {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }

  /// For a request that its home answers in turn.
  [[gnu::always_inline]] void push(NodeId home, const Request& request) {
    Queue& queue = queue_for(home);
    if (queue.full()) [[unlikely]]
      queue.set_capacity(2 * queue.capacity() + 1);
    queue.push_back();
    open(queue.back(), request);
  }
  [[gnu::always_inline]] void answer_oldest(NodeId home, const KeyView& key, MaybeTerm old) {
    Queue& queue = queue_for(home);
    if (queue.empty()) wire::malformed();
    close(queue.front(), key, old);
    queue.pop_front();
  }

  [[gnu::always_inline]] Ticket keep(const Request& request) {
    if (free_.empty()) [[unlikely]]
      add_slot();
    const std::uint32_t slot = free_.back();
    free_.pop_back();
    open(slots_[slot], request);
    return {slot, request.verb, request.effect};
  }
  [[gnu::always_inline]] void answer(Ticket ticket, const KeyView& key, MaybeTerm old) {
    close(slots_[ticket.slot], key, old);
    slots_[ticket.slot].client = nullptr;
    free_.push_back(ticket.slot);
  }
  /// This may still be asked just after the answer.
  [[nodiscard]] Term operand(Ticket ticket) const {
    return operand_of(ticket.verb, slots_[ticket.slot].term);
  }

  void trace(Tracer& tracer);

 private:
  using Queue = boost::circular_buffer<OpenRequest>;

  Queue& queue_for(NodeId home) {
    const auto index = static_cast<std::size_t>(home);
    if (index >= in_order_.size()) [[unlikely]]
      in_order_.resize(index + 1);
    return in_order_[index];
  }
  void open(OpenRequest& kept, const Request& request) {
    kept.term = request.term;
    kept.client = request.client;
    kept.verb = request.verb;
    request.client->expect_answer();
    ++size_;
  }
  [[gnu::always_inline]] void close(const OpenRequest& kept, const KeyView& key, MaybeTerm old) {
    kept.client->answer(kept.verb, key, kept.term, old);
    kept.client->note_answer();
    --size_;
  }
  void add_slot();

  std::size_t size_ = 0;
  std::vector<Queue> in_order_;     ///< By home.
  std::vector<OpenRequest> slots_;  ///< A free one has no client.
  std::vector<std::uint32_t> free_;
};

}  // namespace kl1::pool
