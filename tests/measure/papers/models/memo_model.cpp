// Times the memo template, as lines of CSV: hits beside an LRU map behind one mutex, and the gain beside the
// formula's.
#include <chrono>
#include <cmath>
#include <iostream>
#include <kl1/memo.hpp>
#include <list>
#include <thread>
#include <unordered_map>

namespace {

using Cache = kl1::memo::Cache<std::uint64_t, double>;

class LockedLru {
 public:
  explicit LockedLru(std::size_t size) : size_(size) {}

  template <class Compute>
  double get(std::uint64_t key, Compute compute) {
    const std::lock_guard lock(mutex_);
    if (const auto found = places_.find(key); found != places_.end()) {
      order_.splice(order_.end(), order_, found->second);
      return order_.back().second;
    }
    if (order_.size() == size_) {
      places_.erase(order_.front().first);
      order_.pop_front();
    }
    places_[key] = order_.emplace(order_.end(), key, compute(key));
    return order_.back().second;
  }

 private:
  using Order = std::list<std::pair<std::uint64_t, double>>;
  std::size_t size_;
  std::mutex mutex_;
  Order order_;
  std::unordered_map<std::uint64_t, Order::iterator> places_;
};

struct Load {
  int threads = 1;
  std::uint64_t keys = 2048;
  int calls = 2'000'000;  ///< By each thread.

  /// The nanoseconds of one call, as a thread sees them: the median of five runs with random keys.
  template <class Call>
  [[nodiscard]] double time(const Call& call) const {
    std::vector<double> times;
    for (int run = 0; run < 5; ++run) {
      const auto start = std::chrono::steady_clock::now();
      std::vector<std::jthread> workers;
      workers.reserve(static_cast<std::size_t>(threads));
      for (int thread = 0; thread < threads; ++thread)
        workers.emplace_back([&, seed = run * threads + thread] { work(call, static_cast<unsigned>(seed)); });
      workers.clear();
      times.push_back(
          std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
    }
    std::ranges::sort(times);
    return times[2] / calls;
  }

  template <class Call>
  void work(const Call& call, unsigned seed) const {
    std::mt19937_64 random(seed);
    double sum = 0;
    for (int count = 0; count < calls; ++count) sum += call(((random() >> 32) * keys) >> 32);
    [[maybe_unused]] const volatile double kept = sum;
  }
};

double cheap(std::uint64_t key) { return static_cast<double>(key); }

double dear(std::uint64_t key) {
  auto value = static_cast<double>(key);
  for (int step = 0; step < 200; ++step) value = std::sqrt(value + 2);
  return value;
}

void compare_hits(int threads) {
  const Load load{threads};
  Cache cache;
  LockedLru map(kl1::memo::Options().size);
  std::cout << "hit," << threads << ',' << load.time([&](auto key) { return cache.get(key, cheap); }) << ','
            << load.time([&](auto key) { return map.get(key, cheap); }) << '\n';
}

/// The profile comes from one thread.
void compare_gains(std::uint64_t keys) {
  constexpr int kCalls = 100'000;
  kl1::memo::Profile profile{.calls = 1, .compute = Load{1, keys, kCalls}.time(dear)};
  Cache hit;
  Cache missed;
  Cache sample;
  profile.lookup = Load{}.time([&](auto key) { return hit.get(key, cheap); });
  profile.update =
      Load{1, 1U << 30, kCalls}.time([&](auto key) { return missed.get(key, cheap); }) - profile.lookup;
  Load{1, keys, 5 * kCalls}.work([&](auto key) { return sample.get(key, cheap); }, 0);
  profile.miss_rate = static_cast<double>(sample.counts().misses) / (5 * kCalls);

  const Load load{2, keys, kCalls};
  Cache cache;
  std::cout << "gain," << profile.miss_rate << ',' << profile.gain(2) << ','
            << load.time(dear) / load.time([&](auto key) { return cache.get(key, dear); }) << '\n';
}

}  // namespace

int main() try {
  for (const int threads : {1, 2}) compare_hits(threads);
  for (const std::uint64_t keys : {4500, 6000, 8000, 40'000}) compare_gains(keys);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
