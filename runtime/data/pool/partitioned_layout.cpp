// The hashed and centralized layouts. A request goes to its key's home and a reply comes back. Messages
// between two nodes keep their order, so a reply needs no name for its request.
#include <tsl/robin_map.h>

#include <deque>

#include "data/pool/site.hpp"

namespace kl1::pool {
namespace {

using coherence::Effect;

/// A request's kind is its Verb.
enum Reply : std::uint8_t { kAbsent = Layout::kFirstNotice, kPresent };
static_assert(static_cast<Word>(kLastVerb) < Layout::kFirstNotice);

class PartitionedLayout final : public Layout {
 public:
  explicit PartitionedLayout(Site& site) : site_(site) {}

  bool submit(const KeyView& key, const Request& request, Client& client) override {
    const NodeId home = site_.home_of(key);
    const Term value = coherence::stores(request.effect, true) ? request.value_to_store() : Term();
    if (home == site_.node().id()) {
      request.answer(site_.node(), apply(key, request.effect, value));
      return true;
    }
    open_[home].push_back(site_.keep(request, client));
    site_.send(home, static_cast<Word>(request.verb), key,
               coherence::stores(request.effect, true) ? std::optional(site_.hold(value)) : std::nullopt);
    return false;
  }

  void receive(NodeId from, Word kind, const KeyView& key, std::optional<HeldTerm> value) override {
    const Term term = value ? value->get() : Term();
    if (kind <= static_cast<Word>(kLastVerb)) return serve(from, static_cast<Verb>(kind), key, term);
    std::deque<OpenRequest>& open = open_[from];
    if ((kind != kAbsent && kind != kPresent) || open.empty()) wire::malformed();
    open.front().answer(site_.node(), kind == kPresent ? std::optional(term) : std::nullopt);
    open.pop_front();
  }

  [[nodiscard]] std::vector<KeyView> keys() const override { return table_.keys(); }
  [[nodiscard]] std::size_t entries() const override { return table_.size(); }

 private:
  void serve(NodeId client, Verb verb, const KeyView& key, Term value) {
    const std::optional<Term> old = apply(key, effect_of(verb), value);
    site_.send(client, old ? kPresent : kAbsent, KeyView(Term()),
               old && shows_value(verb) ? std::optional(site_.hold(*old)) : std::nullopt);
  }

  /// Gives the old value.
  [[gnu::always_inline]] std::optional<Term> apply(const KeyView& key, Effect effect, Term value) {
    TermStore& terms = site_.terms();
    const auto entry = table_.find(key);
    if (entry == table_.end()) {
      if (!coherence::stores(effect, false)) return std::nullopt;
      table_.try_emplace(Key(key), terms.hold(value));
      site_.note_new_entry(key);
      return std::nullopt;
    }
    if (effect == Effect::Read) return terms.get(entry->second);
    const Term old = terms.take(entry.value());
    if (coherence::stores(effect, true)) {
      entry.value() = terms.hold(value);
    } else {
      table_.erase(entry);
    }
    return old;
  }

  Site& site_;
  KeyMap<Held> table_;
  tsl::robin_map<NodeId, std::deque<OpenRequest>> open_;  ///< By home, oldest first.
};

}  // namespace

std::unique_ptr<Layout> make_partitioned_layout(Site& site) {
  return std::make_unique<PartitionedLayout>(site);
}

}  // namespace kl1::pool
