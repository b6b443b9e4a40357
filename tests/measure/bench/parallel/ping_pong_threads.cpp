// A number goes to another thread and back a million times, through bare Boost.Lockfree rings.
#include <boost/lockfree/spsc_queue.hpp>
#include <cstdio>
#include <thread>

namespace {

using Ring = boost::lockfree::spsc_queue<long>;
constexpr long kTrips = 1'000'000;
constexpr std::size_t kRingWords = 16384;

long await(Ring& ring) {
  long number = 0;
  while (!ring.pop(number)) {
  }
  return number;
}

}  // namespace

int main() {
  Ring out(kRingWords);
  Ring back(kRingWords);
  const std::jthread echo([&] {
    for (long trip = 0; trip < kTrips; ++trip) back.push(await(out) + 1);
  });
  long number = 0;
  for (; number < kTrips; number = await(back)) out.push(number);
  std::printf("%ld\n", number);
}
