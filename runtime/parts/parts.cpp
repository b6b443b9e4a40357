#include "parts/parts.hpp"

#include <algorithm>
#include <utility>

#include "network/network.hpp"

namespace kl1 {
namespace {

constexpr Protocol kDrop{
    "part_drop",
    [](Node& node, IncomingMessage& message) { node.service<Parts>().drop(PartId{message.word()}); }, false};

}  // namespace

class Parts::Anchor final : public Resource {
 public:
  Anchor(Heap& heap, Parts& parts, PartId id) : Resource(heap), parts_(parts), id_(id) { ++parts.anchors_; }
  ~Anchor() override { cut_loose(); }

  void cut_loose() {
    if (std::exchange(is_loose_, true)) return;
    parts_.unanchored_.push_back(id_);
    parts_.anchors_worth_collecting_ = std::min(parts_.anchors_worth_collecting_, 2 * --parts_.anchors_);
  }

 private:
  Parts& parts_;
  PartId id_;
  bool is_loose_ = false;
};

void Parts::add_protocol(Library& library) { library.add(kDrop); }

Parts::Birth Parts::make_anchor() {
  // Parts are mostly outside the heap, and would never bring on the collection that finds them dead.
  constexpr std::size_t kFewAnchors = 64;
  if (anchors_ >= std::max(anchors_worth_collecting_, kFewAnchors)) {
    anchors_worth_collecting_ = 2 * anchors_;
    node_.heap().request_full_collection();
    node_.end_turn_within(0);
    if (node_.node_count() > 1) node_.service<Network>().ask_others_to_collect();
  }
  const PartId id{anchors_made_++ * node_.node_count() + static_cast<std::uint64_t>(node_.id())};
  return {id, node_.heap().make<Anchor>(*this, id).handle()};
}

void Parts::cut_loose(Term anchor) {
  static_cast<Anchor&>(Resource::of(anchor)).cut_loose();
  node_.end_turn_within(0);
}

void Parts::drop(PartId id) {
  const auto found = parts_.find(id);
  if (found == parts_.end()) return;
  std::erase(watched_, found->second.get());
  parts_.erase(found);
}

void Parts::watch(Part& part) {
  if (!std::exchange(part.is_watched_, true)) watched_.push_back(&part);
}

bool Parts::has_thread() const {
  return std::ranges::any_of(parts_, [](const auto& entry) { return entry.second->has_thread(); });
}

void Parts::poll() {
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
  if (must_hold) node_.hold_goals();
  if (std::exchange(is_holding_, must_hold) && !must_hold) node_.release_goals();
}

bool Parts::has_news() { return std::ranges::any_of(watched_, &Part::has_news); }

void Parts::finish() {
  watched_.clear();
  parts_.clear();
}

}  // namespace kl1
