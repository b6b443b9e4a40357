// The answers that one node holds. Those that its plan names are kept; any room that is left goes to the most
// recently used of the others.
#pragma once

#include <list>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "data/common/held_term.hpp"
#include "data/common/key.hpp"

namespace kl1::store {

class Shelf {
 public:
  struct Admission {
    bool is_admitted = false;
    std::optional<Key> evicted;
  };

  Shelf(TermStore& terms, std::size_t capacity) : capacity_(capacity), terms_(terms) {}

  [[nodiscard]] std::size_t size() const { return places_.size(); }
  [[nodiscard]] bool has(const KeyView& key) const { return places_.contains(key); }
  [[nodiscard]] bool is_planned(const KeyView& key) const { return plan_ && plan_->contains(key); }
  [[nodiscard]] std::vector<KeyView> plan() const { return plan_ ? plan_->keys() : std::vector<KeyView>(); }

  /// Reading for another node does not count as a use.
  std::optional<Term> find(const KeyView& key, bool is_use) {
    const auto found = places_.find(key);
    if (found == places_.end()) return std::nullopt;
    const Place place = found->second;
    if (is_use && !place->is_kept) spare_.splice(spare_.end(), spare_, place);
    return place->answer.get();
  }

  /// The key must be absent.
  Admission admit(const KeyView& key, Term answer) {
    Admission admission{size() < capacity_ || !spare_.empty()};
    if (!admission.is_admitted) return admission;
    if (size() == capacity_) {
      admission.evicted = std::move(spare_.front().key);
      places_.erase(KeyView(*admission.evicted));
      spare_.pop_front();
    }
    const bool is_kept = is_planned(key);
    std::list<Entry>& entries = is_kept ? kept_ : spare_;
    entries.push_back({Key(key), {terms_, answer}, is_kept});
    places_.try_emplace(Key(key), std::prev(entries.end()));
    return admission;
  }

  /// No more keys than there is room for. Nothing is evicted until its room is needed.
  void follow(std::span<const KeyView> keys) {
    auto plan = std::make_unique<KeyMap<bool>>();
    for (const KeyView& key : keys) plan->try_emplace(Key(key), true);
    plan_ = std::move(plan);
    for (Entry& entry : kept_) entry.is_kept = false;
    spare_.splice(spare_.end(), kept_);
    for (const auto& [key, unused] : *plan_) {
      const auto found = places_.find(KeyView(key));
      if (found == places_.end()) continue;
      found->second->is_kept = true;
      kept_.splice(kept_.end(), spare_, found->second);
    }
  }

 private:
  struct Entry {
    Key key;
    HeldTerm answer;
    bool is_kept;
  };
  using Place = std::list<Entry>::iterator;

  std::size_t capacity_;
  TermStore& terms_;
  std::list<Entry> kept_;
  std::list<Entry> spare_;  ///< The least recently used first.
  KeyMap<Place> places_;
  std::unique_ptr<KeyMap<bool>> plan_;  ///< Null until there is one.
};

}  // namespace kl1::store
