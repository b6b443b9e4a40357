// chains.kl1 on one thread: Collatz chains, lane by lane, with a hash map of the lengths found so far.
#include <tsl/robin_map.h>

#include <cstdint>
#include <cstdio>

namespace {

/// std::hash leaves an integer as it is. That is quickest for the other jobs, but makes these keys cluster.
struct MixingHash {
  std::size_t operator()(std::int64_t key) const {
    const auto product = static_cast<__uint128_t>(key) * 0x9E3779B97F4A7C15U;
    return static_cast<std::size_t>(product) ^ static_cast<std::size_t>(product >> 64);
  }
};

using Lengths = tsl::robin_map<std::int64_t, long, MixingHash>;

long chain(Lengths& lengths, std::int64_t number) {
  if (number == 1) return 1;
  if (const auto known = lengths.find(number); known != lengths.end()) return known->second;
  const long length = chain(lengths, number % 2 == 0 ? number / 2 : 3 * number + 1) + 1;
  lengths.insert_or_assign(number, length);
  return length;
}

}  // namespace

int main() {
  Lengths lengths;
  long total = 0;
  for (std::int64_t lane = 1; lane <= 256; ++lane) {
    for (std::int64_t start = lane; start < 1'000'000; start += 256) total += chain(lengths, start);
  }
  std::printf("%ld\n", total);
}
