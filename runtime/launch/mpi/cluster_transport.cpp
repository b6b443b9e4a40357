// A node's transport in a cluster. What it sends to one node of another process in a turn makes one parcel.
#include <tsl/robin_map.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "core/wire.hpp"
#include "launch/mpi/cluster.hpp"

namespace kl1 {
namespace {

using namespace std::chrono_literals;

/// How often a busy node looks for parcels. While they are coming it does so more often.
constexpr abi::Count kLongestTurn = 100'000;
constexpr abi::Count kShortestTurn = 2000;
/// Even the shortest nap would make two processes that work by turns take twice as long.
constexpr auto kWakefulTime = 2ms;
/// After that a process looks after an eighth of the time for which it has heard nothing.
constexpr int kNapShare = 8;

constexpr std::chrono::nanoseconds kLongestNap = 50ms;

}  // namespace

class Cluster::End final : public Transport {
 public:
  End(Cluster& cluster, Node& node, Inbox& inbox, std::unique_ptr<Transport> local)
      : cluster_(cluster), node_(node), inbox_(inbox), rank_(cluster.rank()), local_(std::move(local)) {}

  void send(NodeId to, std::span<const Word> message) override {
    if (rank_of(to) == rank_) return local_->send(to, message);
    std::vector<Word>& parcel = parcels_[to];
    if (parcel.empty()) {
      for (const Word word :
           {static_cast<Word>(Subject::Messages), static_cast<Word>(to), static_cast<Word>(node_.id())})
        parcel.push_back(word);
      unsent_.push_back(to);
    }
    wire::append_message(parcel, message);
  }

  void flush() override {
    local_->flush();
    if (unsent_.empty()) return;
    const std::lock_guard lock(cluster_.mutex_);
    for (const NodeId to : unsent_) {
      std::vector<Word>& parcel = parcels_[to];
      cluster_.link_->send(rank_of(to), parcel);
      wire::recycle(parcel);
    }
    unsent_.clear();
    turn_length_ = kShortestTurn;
    node_.end_turn_within(turn_length_);
  }

  void receive(const Delivery& deliver) override {
    local_->receive(deliver);
    // One packet is enough for an idle node to act on. A busy one catches up.
    constexpr int kMostPackets = 256;
    if (!has_mail() &&
        std::exchange(reductions_seen_, node_.reductions) + kShortestTurn / 2 < node_.reductions) {
      for (int packets = 0; packets < kMostPackets && carry();) ++packets;
    } else if (!has_mail()) {
      carry();
    }
    turn_length_ = has_mail() ? kShortestTurn : std::min(turn_length_ + turn_length_ / 4, kLongestTurn);
    node_.end_turn_within(turn_length_);
    if (has_mail()) deliver_mail(deliver);
  }

  bool has_news() override {
    if (has_mail() || local_->has_news()) return true;
    // Taking the lock costs more than a look does.
    constexpr int kLooks = 8;
    const std::unique_lock lock(cluster_.mutex_, std::try_to_lock);
    for (int look = 0; lock && look < kLooks && !has_mail(); ++look) cluster_.progress(&inbox_);
    return has_mail();
  }

  void before_sleep(Alarms& alarms) override {
    if (&inbox_ != &cluster_.inboxes_.front()) return;
    const Clock::time_point now = Clock::now();
    if (cluster_.has_had_traffic_.exchange(false)) last_traffic_ = now;
    const Clock::duration quiet = now - last_traffic_;
    if (quiet < kWakefulTime) std::this_thread::yield();
    alarms.wake_by(quiet < kWakefulTime ? now : now + std::min(quiet / kNapShare, kLongestNap));
  }

 private:
  [[nodiscard]] std::size_t rank_of(NodeId node) const {
    return static_cast<std::size_t>(node) / cluster_.nodes_each_;
  }
  [[nodiscard]] bool has_mail() const { return inbox_.has_mail.load(std::memory_order_acquire); }

  /// False if nothing moved, or another node is at it.
  bool carry() {
    const std::unique_lock lock(cluster_.mutex_, std::try_to_lock);
    return lock && cluster_.progress(&inbox_);
  }

  void deliver_mail(const Delivery& deliver) {
    {
      const std::lock_guard lock(cluster_.mutex_);
      arrived_.swap(inbox_.parcels);
      inbox_.has_mail.store(false, std::memory_order_relaxed);
    }
    for (wire::Reader parcels(arrived_); parcels.remaining() > 0;) {
      wire::Reader parcel(parcels.message());
      const auto from = static_cast<NodeId>(parcel.word());
      while (parcel.remaining() > 0) deliver(from, parcel.message());
    }
    wire::recycle(arrived_);
  }

  Cluster& cluster_;
  Node& node_;
  Inbox& inbox_;
  std::size_t rank_;
  std::unique_ptr<Transport> local_;
  tsl::robin_map<NodeId, std::vector<Word>> parcels_;
  std::vector<NodeId> unsent_;
  std::vector<Word> arrived_;
  abi::Count turn_length_ = kShortestTurn;
  abi::Count reductions_seen_ = 0;
  Clock::time_point last_traffic_ = Clock::now();
};

std::unique_ptr<Transport> Cluster::connect(Node& node, std::unique_ptr<Transport> local, Halt halt) {
  const std::lock_guard lock(mutex_);
  halt_ = std::move(halt);
  Inbox& inbox = inboxes_[static_cast<std::size_t>(node.id()) % nodes_each_];
  inbox.node = &node;
  return std::make_unique<End>(*this, node, inbox, std::move(local));
}

}  // namespace kl1
