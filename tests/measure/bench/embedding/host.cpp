// Times calls of a host predicate beside calls of an empty KL1 predicate, and a stream from a host's thread.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <kl1/kl1.hpp>

namespace {

constexpr std::int64_t kCalls = 100'000'000;
constexpr std::int64_t kElements = 20'000'000;

template <class Work>
double seconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void stream(kl1::Runtime& runtime) {
  const kl1::Value sum = runtime.variable();
  kl1::Writer<std::int64_t> writer = [&] {
    const kl1::Value numbers = runtime.variable();
    runtime.start("sum", numbers, 0, sum);
    return kl1::Writer<std::int64_t>(numbers);
  }();
  for (std::int64_t number = 0; number < kElements; ++number) writer.push(number);
  writer.close();
  if (sum.get<std::int64_t>() != kElements * (kElements - 1) / 2) throw kl1::Error("the sum is wrong");
}

}  // namespace

int main() {
  kl1::Runtime runtime;
  runtime.define("empty", [](std::int64_t /*number*/) {});
  runtime.define("measure", [](const std::string& text) { return text.size(); });
  std::array<std::vector<double>, 5> times;
  for (int round = 0; round < 5; ++round) {
    for (std::size_t index = 0; const char* const loop : {"bare", "with_kl1", "with_host", "with_string"}) {
      const std::int64_t calls = index == 3 ? kCalls / 50 : kCalls;
      times.at(index++).push_back(seconds([&] { runtime.call(loop, calls); }) * 1e9 /
                                  static_cast<double>(calls));
    }
    times[4].push_back(kElements / seconds([&] { stream(runtime); }) / 1e6);
  }
  const auto median = [&times](std::size_t index) {
    std::ranges::sort(times.at(index));
    return times.at(index)[2];
  };
  std::printf("| Embedding | Figure |\n|---|--:|\n| The loop alone | %.2f ns |\n", median(0));
  std::printf("| With an empty KL1 call to another unit | %.2f ns |\n", median(1));
  std::printf("| With a host predicate on an integer | %.2f ns, %.2f times that |\n", median(2),
              median(2) / median(1));
  std::printf("| With one from a string to an integer | %.0f ns |\n", median(3));
  std::printf("| Integers from a host's thread to a KL1 sum | %.1f million a second |\n", median(4));
}
