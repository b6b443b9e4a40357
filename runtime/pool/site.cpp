// Routes messages to a pool's layout, through the mailbox or the network, and reclaims pools.
//
// Every handle refers to an anchor on the pool's first node, as does every open stream and so every open
// request. When the collectors find the anchor unreachable, that node tells the others. Only notices can then
// be in flight, and a node ignores those for a pool that it does not know.
#include "pool/site.hpp"

#include <algorithm>

#include "network/network.hpp"
#include "pool/messages.hpp"

namespace kl1::pool {
namespace {

/// What an empty site weighs, in entries.
constexpr std::size_t kSiteWeight = 16;
constexpr std::size_t kWorthCollecting = 1 << 15;

}  // namespace

Site::Site(Sites& sites, Node& node, PoolId id, Design design)
    : sites_(sites),
      node_(node),
      id_(id),
      design_(design),
      terms_(node.heap()),
      layout_(design.is_cached ? make_cached_layout(*this) : make_partitioned_layout(*this)) {}

void Site::open(const PoolOptions& options) {
  if (!homes_.empty()) return;
  capacity_ = options.capacity;
  homes_ = options.homes;
  if (!homes_.empty()) return;
  for (std::uint32_t node = 0; node < node_.node_count(); ++node) homes_.push_back(NodeId{node});
}

std::size_t Site::weight() const {
  return kSiteWeight + layout_->entries() * (weight_ever_ / std::max<std::size_t>(entries_ever_, 1));
}

void Site::send(NodeId to, Word kind, const KeyView& key, std::optional<HeldTerm> value) {
  if (to == node_.id()) return sites_.post(*this, kind, key, std::move(value));
  ++counts_.messages;
  send_to_other_node(*this, to, kind, key, value);
}

class Sites::Anchor final : public Resource {
 public:
  Anchor(Sites& sites, PoolId id) : Resource(sites.node_.heap()), sites_(sites), id_(id) {}
  ~Anchor() override { sites_.unanchored_.push_back(id_); }

 private:
  Sites& sites_;
  PoolId id_;
};

Handle Sites::make_pool(PoolOptions options) {
  const PoolId id{pools_made_++ * node_.node_count() + static_cast<std::uint64_t>(node_.id())};
  return {id, std::move(options), node_.heap().adopt(std::make_unique<Anchor>(*this, id))};
}

Site& Sites::site(PoolId id, Design design) {
  if (Site* const known = find(id)) return *known;
  note_growth(kSiteWeight);
  return *sites_.emplace(id, std::make_unique<Site>(*this, node_, id, design)).first->second;
}

Site* Sites::find(PoolId id) {
  const auto found = sites_.find(id);
  return found != sites_.end() ? found->second.get() : nullptr;
}

void Sites::drop(PoolId id) {
  // A letter's value must not outlive its site's store.
  empty_mailbox();
  const auto found = sites_.find(id);
  if (found == sites_.end()) return;
  size_when_collected_ -= std::min(size_when_collected_, found->second->weight());
  sites_.erase(found);
}

void Sites::poll() {
  // Other nodes may be waiting, and the directory goal may be behind one that never ends.
  empty_mailbox();
  for (const PoolId id : unanchored_) {
    drop(id);
    announce_drop(node_, id);
  }
  unanchored_.clear();
}

void Sites::pin(const KeyView& key, Term term) {
  if (!pinned_keys_.contains(key)) pinned_keys_.try_emplace(Key(key), pinned_.hold(term));
}

std::size_t Sites::entries() const {
  std::size_t total = 0;
  for (const auto& [id, site] : sites_) total += site->layout().entries();
  return total;
}

/// Tables are outside the heap, and would never bring on the collection that finds their pool dead.
void Sites::review_growth() {
  std::size_t size = 0;
  for (const auto& [id, site] : sites_) size += site->weight();
  next_review_ = weight_added_ + std::max(size / 4, kWorthCollecting / 4);
  if (sites_.size() < 2 || size < std::max(2 * size_when_collected_, kWorthCollecting)) return;
  size_when_collected_ = size;
  node_.heap().request_full_collection();
  node_.end_turn_within(0);
  if (node_.node_count() > 1) node_.service<Network>().ask_others_to_collect();
}

void Sites::post(const Site& site, Word kind, const KeyView& key, std::optional<HeldTerm> value) {
  if (mailbox_.empty()) start_directory_goal();
  mailbox_.push_back({site.id(), kind, Key(key), std::move(value)});
}

void Sites::start_directory_goal() {
  static constexpr Operation kDirectory{"directory", "", [](Call& call) {
                                          call.node().service<Sites>().empty_mailbox();
                                          return Progress::done();
                                        }};
  static const Predicate kPredicate = [] {
    Predicate predicate = Predicate::built_in("pool", kDirectory);
    predicate.ignores_priority = true;
    return predicate;
  }();
  node_.schedule(node_.make_goal(kPredicate, std::span<const Term>()));
}

void Sites::empty_mailbox() {
  // A letter stays at the front while it is handled, so that the replies to it start no second goal.
  for (; !mailbox_.empty(); mailbox_.pop_front()) {
    Letter& letter = mailbox_.front();
    if (Site* const site = find(letter.pool))
      site->layout().receive(node_.id(), letter.kind, letter.key, std::move(letter.value));
  }
}

}  // namespace kl1::pool
