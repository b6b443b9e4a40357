// Routes messages to a pool's layout, through the mailbox or the network.
#include "data/pool/site.hpp"

#include <algorithm>

#include "data/pool/messages.hpp"
#include "network/network.hpp"

namespace kl1::pool {
namespace {

constexpr std::size_t kSiteWeight = 1024;

}  // namespace

Site::Site(Node& node, PoolId id, Design design)
    : lifetimes_(node.service<Lifetimes>()),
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
  if (to == node_.id()) {
    if (mailbox_.empty()) start_directory_goal();
    return mailbox_.push_back({kind, Key(key), std::move(value)});
  }
  ++counts_.messages;
  send_to_other_node(*this, to, kind, key, value);
}

Part::Wait Site::poll() {
  // Other nodes may be waiting, and the directory goal may be behind one that never ends.
  empty_mailbox();
  return Wait::Nothing;
}

void Site::start_directory_goal() {
  static constexpr Operation kDirectory{"directory", "i", [](Call& call) {
                                          if (Site* const site = find(call.node(), to_part_id(call[0])))
                                            site->empty_mailbox();
                                          return Progress::done();
                                        }};
  static const Predicate kPredicate = [] {
    Predicate predicate = Predicate::built_in("pool", kDirectory);
    predicate.ignores_priority = true;
    return predicate;
  }();
  node_.schedule(node_.make_goal(kPredicate, {to_term(id_)}));
  lifetimes_.watch(*this);
}

void Site::empty_mailbox() {
  // A letter stays at the front while it is handled, so that the replies to it start no second goal.
  for (; !mailbox_.empty(); mailbox_.pop_front()) {
    Letter& letter = mailbox_.front();
    layout_->receive(node_.id(), letter.kind, letter.key, std::move(letter.value));
  }
}

}  // namespace kl1::pool
