// Messages of every size cross the rings whole and in order, with no sender ever blocked.
#include "network/thread_transport.hpp"

#include <gtest/gtest.h>

#include <array>
#include <atomic>
#include <numeric>
#include <thread>

namespace kl1 {
namespace {

constexpr std::size_t kNodes = 3;
constexpr std::size_t kMessages = 200;

/// Some are empty, and some are several times the size of a ring.
std::vector<Word> message_number(std::size_t number, std::size_t sender) {
  std::vector<Word> words(number % 50 == 7 ? 60'000 : number % 13);
  std::iota(words.begin(), words.end(), number * kNodes + sender);
  return words;
}

TEST(ThreadTransport, NodesThatAllSendBeforeTheyReceiveGetEverythingInOrder) {
  std::array<std::atomic<bool>, kNodes> interrupted{};
  std::atomic<std::size_t> outstanding = kNodes * (kNodes - 1) * kMessages;
  ThreadFabric fabric(kNodes, [&](NodeId node) { interrupted[static_cast<std::size_t>(node)] = true; });

  const auto run_node = [&](std::uint32_t self) {
    const std::unique_ptr<Transport> transport = fabric.connect(NodeId{self});
    for (std::size_t number = 0; number < kMessages; ++number) {
      for (std::uint32_t other = 0; other < kNodes; ++other) {
        if (other != self) transport->send(NodeId{other}, message_number(number, self));
      }
      transport->flush();
    }
    std::array<std::size_t, kNodes> received{};
    while (outstanding > 0) {
      std::this_thread::yield();
      // Acting only when interrupted shows that no wake-up is lost.
      if (!interrupted[self].exchange(false)) continue;
      transport->receive([&](NodeId from, std::span<const Word> message) {
        const auto sender = static_cast<std::size_t>(from);
        EXPECT_TRUE(std::ranges::equal(message, message_number(received[sender]++, sender)));
        --outstanding;
      });
      transport->flush();
    }
  };
  std::vector<std::jthread> threads;
  threads.reserve(kNodes);
  for (std::uint32_t node = 0; node < kNodes; ++node) threads.emplace_back(run_node, node);
}

}  // namespace
}  // namespace kl1
