// A cache of computed results that threads share, and a formula for what it gains. It needs no KL1 runtime.
//
// A key belongs to one slot, which has its own readers-writer lock and is searched from end to end. No lock
// is held while a value is computed, so the computation may use the cache.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <random>
#include <shared_mutex>
#include <stdexcept>
#include <utility>
#include <vector>

namespace kl1::memo {

/// Which entry a full slot gives up.
enum class Policy : std::uint8_t {
  Lru,  ///< The one with the oldest time stamp.
  Frq,  ///< The least used. Old uses count for less.
  Cwc,  ///< Each in turn.
  Rnd,
};

struct Options {
  std::size_t size = 4096;  ///< Entries.
  std::size_t slots = 0;    ///< 0 gives one for every eight entries.
  Policy policy = Policy::Lru;
};

struct Counts {
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t entries = 0;
};

/// Any thread may call any member. Lookups take whatever `Hash` and `Equal` do, and it must convert to a Key.
template <class Key, class Value, class Hash = std::hash<Key>, class Equal = std::equal_to<>>
class Cache {
 public:
  /// Keeps its entry from being replaced. It may outlive the cache.
  using Locked = std::shared_ptr<const Value>;

  explicit Cache(Options options = {}) : slots_(slot_count(options)), policy_(options.policy) {
    for (std::size_t index = 0; index < slots_.size(); ++index)
      slots_[index].room = options.size / slots_.size() + (index < options.size % slots_.size() ? 1 : 0);
  }

  /// A copy of `compute(key)`, which is called only on a miss. Threads that miss together each call it.
  template <class Sought, class Compute>
  Value get(const Sought& key, Compute&& compute) {
    if (std::optional<Value> found = find(key)) return std::move(*found);
    return *insert(Key(key), std::invoke(compute, key));
  }

  /// The same, without the copy.
  template <class Sought, class Compute>
  Locked get_locked(const Sought& key, Compute&& compute) {
    if (Locked found = find_locked(key)) return found;
    return insert(Key(key), std::invoke(compute, key));
  }

  template <class Sought>
  std::optional<Value> find(const Sought& key) {
    return look_up<std::optional<Value>>(key, [](const auto& entry) { return entry->value; });
  }

  template <class Sought>
  Locked find_locked(const Sought& key) {
    return look_up<Locked>(key, lock);
  }

  /// Gives the value that is cached, which is another thread's if that came first. If every entry of the
  /// slot is locked, the value is not kept.
  Locked insert(Key key, Value value) {
    const std::uint64_t hash = hash_of(key);
    Slot& slot = slot_of(hash);
    auto entry = std::make_shared<const Entry>(Entry{std::move(key), std::move(value)});
    std::shared_ptr<const Entry> replaced;  // Its destructor runs outside the lock.
    const std::unique_lock writing(slot.mutex);
    if (const std::size_t known = slot.search(hash, entry->key); known != kNone)
      return lock(slot.ways[known].entry);
    const std::size_t place = slot.ways.size() < slot.room ? slot.add_way() : victim(slot);
    if (place == kNone) return lock(entry);
    replaced = std::exchange(slot.ways[place], {hash, entry}).entry;
    slot.uses[place] = policy_ == Policy::Lru ? slot.time() + 1 : 1;
    ++slot.insertions;
    return lock(entry);
  }

  [[nodiscard]] Counts counts() const {
    Counts total;
    for (const Slot& slot : slots_) {
      const std::shared_lock reading(slot.mutex);
      total.hits += slot.hits;
      total.misses += slot.misses;
      total.entries += slot.ways.size();
    }
    return total;
  }

 private:
  static constexpr std::size_t kNone = SIZE_MAX;
  static constexpr auto kRelaxed = std::memory_order_relaxed;

  struct Entry {
    Key key;
    Value value;
  };
  struct Way {
    std::uint64_t hash = 0;
    std::shared_ptr<const Entry> entry;
  };

  /// What a hit writes is kept apart from what it only reads, which can then stay in every core's cache.
  struct alignas(64) Slot {
    mutable std::shared_mutex mutex;
    std::atomic<std::uint64_t> hits = 0;
    alignas(64) std::vector<Way> ways;
    std::vector<std::uint64_t>
        uses;  ///< For each way, a time stamp or a count. Readers update it atomically.
    std::uint64_t insertions = 0;
    std::size_t room = 0;
    std::atomic<std::uint64_t> misses = 0;
    std::uint64_t aged_at = 0;
    std::minstd_rand random;

    [[nodiscard]] std::uint64_t time() const { return hits.load(kRelaxed) + insertions; }

    template <class Sought>
    [[nodiscard]] std::size_t search(std::uint64_t hash, const Sought& key) const {
      for (std::size_t place = 0; place < ways.size(); ++place) {
        if (ways[place].hash == hash && Equal()(ways[place].entry->key, key)) return place;
      }
      return kNone;
    }

    std::size_t add_way() {
      uses.resize(ways.size() + 1);
      ways.emplace_back();
      return ways.size() - 1;
    }

    /// Halves the counts now and then, so that what was once popular can go.
    void age() {
      constexpr std::uint64_t kUsesPerWay = 32;
      if (time() - aged_at < kUsesPerWay * room) return;
      aged_at = time();
      for (std::uint64_t& count : uses) count /= 2;
    }
  };

  static std::size_t slot_count(const Options& options) {
    constexpr std::size_t kUsualWays = 8;
    if (options.size == 0) throw std::invalid_argument("a memo's size must be at least 1");
    return std::clamp<std::size_t>(options.slots != 0 ? options.slots : options.size / kUsualWays, 1,
                                   options.size);
  }

  static Locked lock(const std::shared_ptr<const Entry>& entry) { return {entry, &entry->value}; }

  /// The golden ratio spreads neighbouring integers evenly, which std::hash leaves as they are.
  template <class Sought>
  static std::uint64_t hash_of(const Sought& key) {
    return static_cast<std::uint64_t>(Hash()(key)) * 0x9E3779B97F4A7C15U;
  }
  Slot& slot_of(std::uint64_t hash) { return slots_[((hash >> 32) * slots_.size()) >> 32]; }

  template <class Result, class Sought, class Take>
  Result look_up(const Sought& key, const Take& take) {
    const std::uint64_t hash = hash_of(key);
    Slot& slot = slot_of(hash);
    const std::shared_lock reading(slot.mutex);
    const std::size_t place = slot.search(hash, key);
    if (place == kNone) {
      slot.misses.fetch_add(1, kRelaxed);
      return {};
    }
    const std::uint64_t now = slot.hits.fetch_add(1, kRelaxed) + 1 + slot.insertions;
    const std::atomic_ref use(slot.uses[place]);
    if (policy_ == Policy::Lru) use.store(now, kRelaxed);
    if (policy_ == Policy::Frq) use.fetch_add(1, kRelaxed);
    return take(slot.ways[place].entry);
  }

  std::size_t victim(Slot& slot) const {
    if (policy_ == Policy::Frq) slot.age();
    const bool goes_by_use = policy_ == Policy::Lru || policy_ == Policy::Frq;
    const std::size_t start = policy_ == Policy::Rnd ? slot.random() : slot.insertions;
    std::size_t best = kNone;
    for (std::size_t step = 0; step < slot.room; ++step) {
      const std::size_t place = (start + step) % slot.room;
      if (best != kNone && slot.uses[place] >= slot.uses[best]) continue;
      if (slot.ways[place].entry.use_count() == 1) best = place;
      if (best != kNone && !goes_by_use) break;
    }
    return best;
  }

  std::vector<Slot> slots_;
  Policy policy_;
};

/// What profiling a program on one thread tells. Times are in any one unit.
struct Profile {
  double serial = 0;    ///< The part that cannot be spread over threads.
  double parallel = 0;  ///< The rest, apart from the function to be cached.
  double calls = 0;     ///< Of that function.
  double compute = 0;   ///< One call of it.
  double lookup = 0;
  double update = 0;  ///< One insertion.
  double miss_rate = 0;
  double start_up = 0;  ///< Of the threads.

  [[nodiscard]] double time_without_cache(double threads = 1) const {
    return serial + (parallel + calls * compute) / threads + start_up;
  }
  /// `waiting` is the time lost to writers who exclude each other.
  [[nodiscard]] double time_with_cache(double threads = 1, double waiting = 0) const {
    return serial + (parallel + calls * (lookup + miss_rate * (compute + update))) / threads + start_up +
           waiting;
  }
  /// How many times as fast the cache should make the run.
  [[nodiscard]] double gain(double threads = 1, double waiting = 0) const {
    return time_without_cache(threads) / time_with_cache(threads, waiting);
  }
};

}  // namespace kl1::memo
