// The hash table that holds a pool's entries: a key's word and its payload, side by side in one array.
//
// It probes linearly, and a key's place grows with its hash. So it grows in place, in one pass from back to
// front, and never needs two arrays.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "data/common/key.hpp"
#include "data/pool/zeroed_memory.hpp"

namespace kl1::pool {

/// A word with half a word's alignment, so that an entry needs no padding.
class LooseWord {
 public:
  LooseWord() = default;
  explicit LooseWord(auto value) { set(value); }

  template <class T>
  [[nodiscard]] T as() const {
    return std::bit_cast<T>(halves_);
  }
  void set(auto value) { halves_ = std::bit_cast<decltype(halves_)>(value); }

 private:
  std::array<std::uint32_t, 2> halves_{};
};

/// The payload of a table that needs no more.
struct OneWord {
  LooseWord word;
};

/// `Payload` is copied as bytes, and is never destroyed.
template <class Payload>
class EntryTable {
 public:
  class Entry {
   public:
    [[nodiscard]] bool is_vacant() const { return stored().is_vacant(); }
    [[nodiscard]] KeyView key() const { return stored().view(); }

   private:
    friend class EntryTable;
    [[nodiscard]] StoredKey stored() const { return key_.as<StoredKey>(); }
    LooseWord key_;

   public:
    Payload payload;
  };

  EntryTable() { set_capacity(kFirstCapacity); }
  ~EntryTable() { free_keys(); }
  EntryTable(const EntryTable&) = delete;
  EntryTable& operator=(const EntryTable&) = delete;

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return capacity_ * sizeof(Entry) + spelling_bytes_; }

  [[nodiscard]] std::uint64_t hash(const KeyView& key) const { return hash_(key.word()); }
  void prefetch(std::uint64_t hash) const {
    // A search often runs on into the next line.
    const auto* const first = reinterpret_cast<const char*>(first_place(hash));
    __builtin_prefetch(first);
    __builtin_prefetch(first + reach_);
  }

  /// Where a search for the hash starts.
  [[nodiscard]] Entry* first_place(std::uint64_t hash) const {
    return entries_ + static_cast<std::size_t>((static_cast<__uint128_t>(hash) * capacity_) >> 64);
  }
  /// Searches as far as it can without a long key's spelling, and fetches that. A search may go on from the
  /// result for as long as moves() stays the same.
  [[gnu::always_inline]] Entry* search_ahead(const KeyView& key, Entry* entry) const {
    if (!key.is_long()) return &find(key, entry);
    while (!entry->stored().may_be_long(key) && !entry->is_vacant()) entry = after(entry);
    __builtin_prefetch(entry->stored().copy());
    return entry;
  }
  [[nodiscard]] std::uint64_t moves() const { return moves_; }
  [[nodiscard]] bool has_long_keys() const { return spelling_bytes_ != 0; }

  /// The key's entry, or the vacant one in which it belongs. Valid until the next insert() or erase().
  [[nodiscard]] Entry& find(const KeyView& key) const { return find(key, first_place(hash(key))); }
  [[gnu::always_inline]] Entry& find(const KeyView& key, Entry* entry) const {
    if (key.is_long()) return find_long(key, entry);
    while (!entry->stored().is_short(key) && !entry->is_vacant()) entry = after(entry);
    return *entry;
  }

  /// `vacancy` is what find() gave for the key.
  void insert(Entry& vacancy, const KeyView& key, const Payload& payload) {
    vacancy.key_.set(StoredKey::copy_of(key));
    vacancy.payload = payload;
    spelling_bytes_ += bytes_outside(key);
    if (++size_ > most_entries_) grow();
  }

  void erase(Entry& entry) {
    spelling_bytes_ -= bytes_outside(entry.key());
    entry.stored().free();
    ++moves_;
    for (Entry* next = after(&entry); has_long_keys() && !next->is_vacant(); next = after(next))
      __builtin_prefetch(next->stored().copy());
    // The entries that had to pass this one move up, so that no search meets a gap.
    Entry* gap = &entry;
    for (Entry* next = after(gap); !next->is_vacant(); next = after(next)) {
      if (distance(first_place(hash(next->key())), next) >= distance(gap, next))
        *std::exchange(gap, next) = *next;
    }
    *gap = Entry();
    if (--size_ < capacity_ / kSparsest && capacity_ > kKeptCapacity) shrink();
  }

  /// Whether it is large, and would have to grow for `1 / share` more entries.
  [[nodiscard]] bool is_nearly_full(std::size_t share) const {
    return capacity_ >= kModestCapacity && size_ + size_ / share > most_entries_;
  }
  void grow() { grow_to(capacity_ < kModestCapacity ? 2 * capacity_ : capacity_ + capacity_ / 2); }

  void clear() {
    free_keys();
    size_ = spelling_bytes_ = 0;
    start_afresh(kFirstCapacity);
  }

  /// In an order that differs from run to run.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (Entry* entry = entries_; entry != end_; ++entry) {
      if (!entry->is_vacant()) visit(*entry);
    }
  }

 private:
  static constexpr std::size_t kFirstCapacity = 16;
  /// A lookup in a small table costs its mispredicted branches, so that is kept sparse. From this size on a
  /// table fills to 70%, and grows by half.
  static constexpr std::size_t kModestCapacity = std::size_t{1} << 16;
  static constexpr std::size_t kSparsest = 32;
  static constexpr std::size_t kKeptCapacity = 4096;

  static std::size_t bytes_outside(const KeyView& key) {
    return key.is_long() ? key.spelling().size_bytes() + 2 * sizeof(Word) : 0;
  }

  [[nodiscard]] Entry* after(Entry* entry) const {
    if (++entry == end_) [[unlikely]]
      return entries_;
    return entry;
  }
  [[nodiscard]] std::size_t distance(const Entry* from, const Entry* to) const {
    return static_cast<std::size_t>(to - from) + (to < from ? capacity_ : 0);
  }

  [[gnu::noinline]] Entry& find_long(const KeyView& key, Entry* entry) const {
    while (!entry->is_vacant() && !entry->stored().is(key)) entry = after(entry);
    return *entry;
  }

  void set_capacity(std::size_t capacity) {
    memory_.grow(capacity * sizeof(Entry));
    entries_ = static_cast<Entry*>(memory_.data());
    end_ = entries_ + capacity;
    capacity_ = capacity;
    ++moves_;
    reach_ = (capacity <= kModestCapacity ? 2 : 3) * sizeof(Entry) - 1;
    most_entries_ = capacity < kModestCapacity ? capacity / 2 : capacity / 10 * 7;
  }

  void start_afresh(std::size_t capacity) {
    memory_ = ZeroedMemory();
    set_capacity(capacity);
  }

  void put_back(const std::vector<Entry>& entries) {
    for (const Entry& entry : entries) {
      Entry* place = first_place(hash(entry.key()));
      while (!place->is_vacant()) place = after(place);
      *place = entry;
    }
  }

  [[gnu::noinline]] void grow_to(std::size_t capacity) {
    constexpr std::size_t kStretch = 256;
    std::size_t unmoved = capacity_;
    set_capacity(capacity);
    std::array<Entry, kStretch> lifted;
    std::vector<Entry> set_aside;
    while (unmoved > 0) {
      // Whether a slot is vacant cannot be predicted, so each stretch is first lifted out without a branch.
      const std::span<Entry> stretch(entries_ + unmoved - std::min(unmoved, kStretch),
                                     std::min(unmoved, kStretch));
      unmoved -= stretch.size();
      std::size_t count = 0;
      for (Entry& entry : stretch) {
        if (has_long_keys()) __builtin_prefetch(entry.stored().copy());
        lifted[count] = entry;
        count += entry.is_vacant() ? 0 : 1;
      }
      std::ranges::fill(stretch, Entry());
      for (const Entry& entry : std::span(lifted).first(count)) {
        Entry* place = first_place(hash(entry.key()));
        if (place < stretch.data()) place = end_;
        while (place != end_ && !place->is_vacant()) ++place;
        // A few belong, or would wrap round to, where entries have yet to move.
        (place != end_ ? *place : set_aside.emplace_back()) = entry;
      }
    }
    put_back(set_aside);
  }

  [[gnu::noinline]] void shrink() {
    std::vector<Entry> entries;
    for_each([&entries](const Entry& entry) { entries.push_back(entry); });
    start_afresh(capacity_ / 4);
    put_back(entries);
  }

  void free_keys() {
    if (spelling_bytes_ != 0) for_each([](const Entry& entry) { entry.stored().free(); });
  }

  /// Each table has its own, or filling one in the order of another would crowd one end of it.
  SecretHash hash_ = SecretHash::fresh();
  Entry* entries_ = nullptr;
  Entry* end_ = nullptr;
  std::size_t capacity_ = 0;
  std::size_t size_ = 0;
  std::uint64_t moves_ = 0;  ///< How often entries have changed places.
  std::size_t most_entries_ = 0;
  std::size_t reach_ = 0;  ///< The bytes that a search usually reads.
  std::size_t spelling_bytes_ = 0;
  ZeroedMemory memory_;
};

/// Calls `serve(item, entry)` for each item in order, with what find() gives for its key, having fetched that
/// part of the table some items ahead.
/// `values`, if given, is the store of the Held that each payload's `word` may be.
template <class Table, class Item, class Serve>
[[gnu::always_inline]] inline void for_each_prefetched(const Table& table, const TermStore* values,
                                                       std::span<Item> items, const Serve& serve) {
  constexpr std::size_t kLead = 48;
  constexpr std::size_t kSecondLead = 16;
  constexpr std::size_t kRing = 64;
  std::array<std::uint64_t, kRing> hashes;
  const bool fetches_values = values != nullptr && values->has_held_pointers();
  const bool fetches_twice = fetches_values || table.has_long_keys();
  const auto key_of = [items](std::size_t index) -> const KeyView& {
    if constexpr (std::is_pointer_v<Item>) {
      return items[index]->key;
    } else {
      return items[index].key;
    }
  };
  const auto fetch = [&](std::size_t index) {
    table.prefetch(hashes[index % kRing] = table.hash(key_of(index)));
  };
  struct Search {
    typename Table::Entry* entry;
    std::uint64_t moves;
  };
  std::array<Search, kRing> searches;
  const auto fetch_beyond = [&](std::size_t index) {
    auto* const entry = table.search_ahead(key_of(index), table.first_place(hashes[index % kRing]));
    searches[index % kRing] = {entry, table.moves()};
    if (fetches_values) values->prefetch(entry->payload.word.template as<Held>());
  };
  const std::size_t count = items.size();
  if (count == 1) return serve(items[0], table.find(key_of(0)));
  for (std::size_t index = 0; index < std::min(kLead, count); ++index) fetch(index);
  for (std::size_t index = 0; fetches_twice && index < std::min(kSecondLead, count); ++index)
    fetch_beyond(index);
  for (std::size_t index = 0; index < count; ++index) {
    if (index + kLead < count) fetch(index + kLead);
    if (fetches_twice && index + kSecondLead < count) fetch_beyond(index + kSecondLead);
    const bool has_searched = fetches_twice && searches[index % kRing].moves == table.moves();
    serve(items[index], table.find(key_of(index), has_searched ? searches[index % kRing].entry
                                                               : table.first_place(hashes[index % kRing])));
  }
}

}  // namespace kl1::pool
