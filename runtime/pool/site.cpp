// Routes the protocol's messages to a cache or a directory, through the mailbox or the network.
#include "pool/site.hpp"

#include "pool/messages.hpp"

namespace kl1::pool {

void Site::send(NodeId to, KeyView key, coherence::Message<HeldTerm> message) {
  if (to == node_.id()) return sites_.post(*this, key, std::move(message));
  ++messages_sent_;
  send_to_other_node(*this, to, key, message);
}

void Site::receive(NodeId from, KeyView key, coherence::Message<HeldTerm> message) {
  if (coherence::is_for_directory(message.kind)) {
    directory_.receive(from, key, std::move(message));
  } else if (cache_) {
    cache_->receive(key, std::move(message));
  } else {
    coherence::error_cell("cache", "unopened", message.kind);
  }
}

PoolId Sites::make_id() {
  return PoolId{pools_made_++ * node_.node_count() + static_cast<std::uint64_t>(node_.id())};
}

Site& Sites::site(PoolId id, coherence::Options protocol) {
  std::unique_ptr<Site>& site = sites_[id];
  if (!site) site = std::make_unique<Site>(*this, node_, id, protocol);
  return *site;
}

void Sites::post(Site& site, KeyView key, coherence::Message<HeldTerm> message) {
  if (mailbox_.empty()) start_directory_goal();
  mailbox_.push_back({&site, Key(key), std::move(message)});
}

void Sites::start_directory_goal() {
  static constexpr Operation kDirectory{"directory", "", [](Call& call) {
                                          call.node().service<Sites>().empty_mailbox();
                                          return Progress::done();
                                        }};
  static const Predicate kPredicate = [] {
    Predicate predicate = Predicate::built_in("pool", kDirectory);
    predicate.ignores_priority = true;
    predicate.describe = [](Heap&, const Predicate&, std::span<const Term>) {
      return std::string("a pool request");
    };
    return predicate;
  }();
  node_.schedule(node_.make_goal(kPredicate, std::span<const Term>()));
}

void Sites::empty_mailbox() {
  // A letter stays at the front while it is handled, so that the replies to it start no second goal.
  for (; !mailbox_.empty(); mailbox_.pop_front()) {
    Letter& letter = mailbox_.front();
    letter.site->receive(node_.id(), letter.key, std::move(letter.message));
  }
}

}  // namespace kl1::pool
