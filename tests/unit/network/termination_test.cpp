// Runs the termination detector over seeded networks whose messages wake idle nodes in any order.
#include "network/termination.hpp"

#include <gtest/gtest.h>

#include <random>
#include <vector>

namespace kl1 {
namespace {

struct Peer {
  TerminationDetector detector;
  bool is_busy = false;
  int messages_on_the_way = 0;
  std::optional<TerminationDetector::Token> token_on_the_way;
};

/// Fails unless termination is declared, and only when it is true.
void simulate(unsigned seed) {
  std::mt19937 random(seed);
  const unsigned count = 2 + seed % 5;
  std::vector<Peer> peers;
  peers.reserve(count);
  for (unsigned index = 0; index < count; ++index)
    peers.push_back({TerminationDetector(index == 0), index == 0});
  int messages_left = 30;
  for (int step = 0; step < 100'000; ++step) {
    const std::size_t index = random() % peers.size();
    Peer& peer = peers[index];
    const unsigned choice = random() % 8;
    if (choice == 0 && peer.messages_on_the_way > 0) {
      --peer.messages_on_the_way;
      peer.detector.count_received();
      peer.is_busy = true;
    } else if (peer.token_on_the_way) {
      peer.detector.take(*std::exchange(peer.token_on_the_way, std::nullopt));
    } else if (peer.is_busy && choice < 5 && messages_left-- > 0) {
      peer.detector.count_sent();
      ++peers[random() % peers.size()].messages_on_the_way;
    } else if (peer.is_busy) {
      peer.is_busy = false;
    } else if (peer.detector.all_are_done()) {
      for (const Peer& other : peers) ASSERT_TRUE(!other.is_busy && other.messages_on_the_way == 0);
      return;
    } else if (const auto token = peer.detector.pass_on()) {
      peers[(index + 1) % peers.size()].token_on_the_way = token;
    }
  }
  FAIL() << "termination was never declared";
}

TEST(Termination, IsDeclaredAndNeverEarly) {
  for (unsigned seed = 0; seed < 5000; ++seed) ASSERT_NO_FATAL_FAILURE(simulate(seed)) << "seed " << seed;
}

}  // namespace
}  // namespace kl1
