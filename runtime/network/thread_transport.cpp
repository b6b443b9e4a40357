// A ring carries a stream of words, in which each message follows its length. Whatever does not fit stays in
// the sender's backlog, because two nodes that both waited for room would wait for ever.
#include "network/thread_transport.hpp"

#include <tsl/robin_map.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <boost/align/aligned_allocator.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <utility>

#include "core/wire.hpp"

namespace kl1 {
namespace {

constexpr std::size_t kLineBytes = 64;
constexpr std::size_t kLineWords = kLineBytes / sizeof(Word);
constexpr Word kPadding = ~Word{0};

/// Rings shrink as nodes multiply, so that those of one node stay within a few megabytes.
std::size_t ring_words(std::size_t nodes) {
  constexpr std::size_t kWordsPerNode = std::size_t{1} << 17;
  return std::clamp<std::size_t>(std::bit_floor(kWordsPerNode / nodes), 512, 16384) -
         1;  // It keeps one spare.
}

}  // namespace

struct ThreadFabric::Ring {
  Ring(NodeId from, NodeId to, std::size_t size) : sender(from), receiver(to), words(size) {}

  const NodeId sender;
  const NodeId receiver;
  Ring* next = nullptr;  ///< In the receiver's inbox.
  boost::lockfree::spsc_queue<
      Word, boost::lockfree::allocator<boost::alignment::aligned_allocator<Word, kLineBytes>>>
      words;
  /// Both sides only exchange this, so either the sender sees the new room or the receiver sees the wish.
  std::atomic<bool> wants_room = false;

  // The sender's.
  alignas(64) std::vector<Word> backlog;
  std::size_t backlog_sent = 0;

  // The receiver's: what has left the ring and is not yet a whole message.
  alignas(64) std::vector<Word> arrived;
};

struct ThreadFabric::Inbox {
  alignas(64) std::atomic<Ring*> rings = nullptr;
};

class ThreadFabric::End final : public Transport {
 public:
  End(ThreadFabric& fabric, NodeId node)
      : fabric_(fabric), node_(node), capacity_(ring_words(fabric.inboxes_.size())) {}

  void send(NodeId to, std::span<const Word> message) override {
    Ring& ring = ring_to(to);
    if (ring.backlog.empty()) unflushed_.push_back(last_used_ = &ring);
    wire::append_message(ring.backlog, message);
  }

  void flush() override {
    std::erase_if(unflushed_, [this](Ring* ring) { return push_backlog(*ring); });
  }

  void receive(const Delivery& deliver) override {
    for (Ring* ring = inbox(node_).load(std::memory_order_acquire); ring != nullptr; ring = ring->next) {
      const std::size_t available = ring->words.read_available();
      if (available == 0) continue;
      const std::size_t kept = ring->arrived.size();
      ring->arrived.resize(kept + available);
      ring->words.pop(ring->arrived.data() + kept, available);
      // The sender asks for room only when the ring is full, so this receive or the next finds half of it
      // used.
      if (2 * available >= capacity_ && ring->wants_room.exchange(false)) fabric_.interrupt_(ring->sender);
      deliver_whole_messages(*ring, deliver);
    }
  }

  bool has_news() override {
    // Fetching the receiver's position now saves the next send from waiting for it.
    if (last_used_ != nullptr && last_used_->words.write_available() == 0) last_used_ = nullptr;
    for (Ring* ring = inbox(node_).load(std::memory_order_acquire); ring != nullptr; ring = ring->next) {
      if (ring->words.read_available() != 0) return true;
    }
    return std::ranges::any_of(unflushed_,
                               [](const Ring* ring) { return ring->words.write_available() != 0; });
  }

 private:
  std::atomic<Ring*>& inbox(NodeId node) {
    return fabric_.inboxes_[static_cast<std::size_t>(node) - fabric_.first_].rings;
  }

  Ring& ring_to(NodeId to) {
    Ring*& ring = outgoing_[to];
    if (ring == nullptr) {
      ring = new Ring(node_, to, capacity_);  // The inbox owns it.
      ring->next = inbox(to).load();
      while (!inbox(to).compare_exchange_weak(ring->next, ring)) {
      }
    }
    return *ring;
  }

  /// Whether the whole backlog went.
  bool push_backlog(Ring& ring) const {
    const auto push = [&ring] {
      const std::span<const Word> rest = std::span(ring.backlog).subspan(ring.backlog_sent);
      ring.backlog_sent += ring.words.push(rest.data(), rest.size());
      return ring.backlog_sent == ring.backlog.size();
    };
    // A batch has its cache lines to itself.
    while (ring.backlog.size() % kLineWords != 0) ring.backlog.push_back(kPadding);
    const std::size_t sent_before = ring.backlog_sent;
    bool finished = push();
    if (!finished) {
      ring.wants_room.exchange(true);
      finished = push();
    }
    if (ring.backlog_sent != sent_before) fabric_.interrupt_(ring.receiver);

    if (finished) {
      wire::recycle(ring.backlog);
      ring.backlog_sent = 0;
    } else if (ring.backlog_sent > ring.backlog.size() / 2) {
      const std::size_t whole_lines = ring.backlog_sent / kLineWords * kLineWords;
      ring.backlog.erase(ring.backlog.begin(),
                         ring.backlog.begin() + static_cast<std::ptrdiff_t>(whole_lines));
      ring.backlog_sent -= whole_lines;
    }
    return finished;
  }

  static void deliver_whole_messages(Ring& ring, const Delivery& deliver) {
    std::span<const Word> rest = ring.arrived;
    for (;;) {
      while (!rest.empty() && rest.front() == kPadding) rest = rest.subspan(1);
      if (rest.empty() || rest.front() >= rest.size()) break;
      const std::span<const Word> message = rest.subspan(1, rest.front());
      rest = rest.subspan(1 + message.size());
      deliver(ring.sender, message);
    }
    if (rest.empty()) {
      wire::recycle(ring.arrived);
    } else {
      ring.arrived.erase(ring.arrived.begin(), ring.arrived.end() - static_cast<std::ptrdiff_t>(rest.size()));
    }
  }

  ThreadFabric& fabric_;
  NodeId node_;
  std::size_t capacity_;
  Ring* last_used_ = nullptr;
  tsl::robin_map<NodeId, Ring*> outgoing_;
  std::vector<Ring*> unflushed_;  ///< The rings that have a backlog.
};

ThreadFabric::ThreadFabric(std::size_t nodes, std::function<void(NodeId)> interrupt, std::size_t first)
    : first_(first), inboxes_(nodes), interrupt_(std::move(interrupt)) {}

ThreadFabric::~ThreadFabric() {
  for (Inbox& inbox : inboxes_) {
    for (const Ring* ring = inbox.rings.load(); ring != nullptr;) delete std::exchange(ring, ring->next);
  }
}

std::unique_ptr<Transport> ThreadFabric::connect(NodeId node) { return std::make_unique<End>(*this, node); }

}  // namespace kl1
