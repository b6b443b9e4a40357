#include "network/lifetimes.hpp"

#include <algorithm>
#include <utility>

#include "core/scheduler/ready_goals.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

constexpr Protocol kDrop{
    "part_drop",
    [](Node& node, IncomingMessage& message) { node.service<Lifetimes>().drop(PartId{message.word()}); },
    false};

}  // namespace

class Lifetimes::Anchor final : public Resource {
 public:
  Anchor(Heap& heap, Lifetimes& lifetimes, PartId id) : Resource(heap), lifetimes_(lifetimes), id_(id) {}
  ~Anchor() override { cut_loose(); }

  void cut_loose() {
    if (!std::exchange(is_loose_, true)) lifetimes_.unanchored_.push_back(id_);
  }

 private:
  Lifetimes& lifetimes_;
  PartId id_;
  bool is_loose_ = false;
};

void Lifetimes::add_protocol(Library& library) { library.add(kDrop); }

Lifetimes::Birth Lifetimes::make_anchor() {
  const PartId id{anchors_made_++ * node_.node_count() + static_cast<std::uint64_t>(node_.id())};
  return {id, node_.heap().make<Anchor>(*this, id).handle()};
}

/// Parts lie outside the heap, and would never bring on the collection that finds them dead. So a node with
/// several collects each time their weight doubles. Only when they are heavy beside the heaps is that worth a
/// full collection on every node.
void Lifetimes::review_growth() {
  constexpr std::size_t kWorthCollecting = std::size_t{2} << 20;
  std::size_t weight = 0;
  for (const auto& [id, part] : parts_) weight += part->weight();
  next_review_ = weight_added_ + std::max(weight, kWorthCollecting) / 4;
  if (parts_.size() < 2 || weight < std::max(2 * weight_when_collected_, kWorthCollecting)) return;
  weight_when_collected_ = weight;
  node_.end_turn_within(0);
  if (2 * weight < node_.heap().used_words_in_process() * abi::kWordBytes)
    return node_.heap().request_collection();
  node_.heap().request_full_collection();
  if (node_.node_count() > 1) node_.service<Network>().ask_others_to_collect();
}

void Lifetimes::cut_loose(Term anchor) {
  static_cast<Anchor&>(Resource::of(anchor)).cut_loose();
  node_.end_turn_within(0);
}

void Lifetimes::drop(PartId id) {
  const auto found = parts_.find(id);
  if (found == parts_.end()) return;
  weight_when_collected_ -= std::min(weight_when_collected_, found->second->weight());
  if (found->second->is_watched_) std::erase(watched_, found->second.get());
  parts_.erase(found);
}

void Lifetimes::watch(Part& part) {
  if (!std::exchange(part.is_watched_, true)) watched_.push_back(&part);
}

bool Lifetimes::has_thread() const {
  return std::ranges::any_of(parts_, [](const auto& entry) { return entry.second->has_thread(); });
}

void Lifetimes::poll() {
  for (const PartId id : std::exchange(unanchored_, {})) {
    drop(id);
    for (std::uint32_t other = 0; other < node_.node_count(); ++other) {
      if (NodeId{other} != node_.id())
        node_.service<Network>().compose(NodeId{other}, kDrop).word(static_cast<Word>(id)).send();
    }
  }
  bool must_hold = false;
  std::erase_if(watched_, [&must_hold](Part* part) {
    const Part::Wait wait = part->poll();
    must_hold |= wait == Part::Wait::Node;
    part->is_watched_ = wait != Part::Wait::Nothing;
    return !part->is_watched_;
  });
  if (must_hold) ReadyGoals(node_).hold();
  if (std::exchange(is_holding_, must_hold) && !must_hold) ReadyGoals(node_).release();
}

bool Lifetimes::has_news() { return std::ranges::any_of(watched_, &Part::has_news); }

void Lifetimes::finish() {
  watched_.clear();
  parts_.clear();
}

}  // namespace kl1
