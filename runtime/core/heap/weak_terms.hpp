// Terms that C++ code refers to without keeping them alive. As with a TermStore, a minor collection looks
// only at the slots that may hold a young term.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "kl1/heap.hpp"

namespace kl1 {

class WeakTerms {
 public:
  enum class Slot : std::uint32_t { None = UINT32_MAX };

  /// A collection calls these with the key that came with a slot. They may remove a slot, but not add or set
  /// one.
  class Owner {
   public:
    /// Whether to keep a dereferenced term though nothing else does. Nothing has moved yet.
    virtual bool must_keep(Word /*key*/, Term /*term*/) { return false; }
    /// The slot's term is gone. This may not touch terms.
    virtual void note_lost(Word /*key*/) {}

   protected:
    ~Owner() = default;
  };

  WeakTerms(Heap& heap, Owner& owner) : heap_(heap), owner_(owner) { heap_.weak_tables_.push_back(this); }
  ~WeakTerms() { std::erase(heap_.weak_tables_, this); }
  WeakTerms(const WeakTerms&) = delete;
  WeakTerms& operator=(const WeakTerms&) = delete;

  [[nodiscard]] Slot add(Term term, Word key) {
    if (free_.empty()) {
      free_.push_back(Slot{static_cast<std::uint32_t>(entries_.size())});
      entries_.emplace_back();
    }
    const Slot slot = free_.back();
    free_.pop_back();
    entry(slot).key = key;
    set(slot, term);
    return slot;
  }
  void set(Slot slot, Term term) {
    entry(slot).term = term;
    if (!std::exchange(entry(slot).is_listed, true)) young_.push_back(slot);
  }
  /// The term, dereferenced, unless it is gone.
  [[nodiscard]] std::optional<Term> get(Slot slot) const {
    const Term term = entries_[static_cast<std::size_t>(slot)].term;
    return term == kGone ? std::nullopt : std::optional(term.deref());
  }
  void remove(Slot& slot) {
    if (slot == Slot::None) return;
    entry(slot).term = kGone;
    free_.push_back(std::exchange(slot, Slot::None));
  }

 private:
  template <bool Full>
  friend class Collector;

  static constexpr Term kGone = Term::from_bits(abi::kNoGoal);

  struct Entry {
    Term term = kGone;
    Word key = 0;
    bool is_listed = false;
    bool is_kept = false;
  };

  Entry& entry(Slot slot) { return entries_[static_cast<std::size_t>(slot)]; }

  // A collection's three steps.

  void choose_kept(bool is_full) {
    for (std::uint32_t index = 0; is_full && index < entries_.size(); ++index) {
      if (!std::exchange(entries_[index].is_listed, true)) young_.push_back(Slot{index});
    }
    for (const Slot slot : young_) {
      Entry& chosen = entry(slot);
      chosen.term = chosen.term.deref();
      chosen.is_kept = chosen.term != kGone && owner_.must_keep(chosen.key, chosen.term);
    }
  }
  void trace_kept(Tracer& tracer) {
    for (const Slot slot : young_) {
      if (entry(slot).is_kept) tracer.trace(entry(slot).term);
    }
  }
  /// `fate` gives where a term now is, or nothing if it was not reached.
  template <class Fate>
  void sweep(const Fate& fate) {
    std::erase_if(young_, [&](Slot slot) {
      Entry& swept = entry(slot);
      if (swept.term != kGone) {
        swept.term = fate(swept.term).value_or(kGone);
        if (swept.term == kGone) owner_.note_lost(swept.key);
      }
      swept.is_listed = heap_.is_young(swept.term);
      return !swept.is_listed;
    });
  }

  Heap& heap_;
  Owner& owner_;
  std::vector<Entry> entries_;
  std::vector<Slot> free_;
  std::vector<Slot> young_;
};

}  // namespace kl1
