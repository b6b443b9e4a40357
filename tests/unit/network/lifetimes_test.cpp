// Parts lie outside the heap. They must bring on collections, at a cost that suits their weight.
#include "network/lifetimes.hpp"

#include <gtest/gtest.h>

#include "core/scheduler/turns.hpp"
#include "kl1/run.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

class PartsBesideLargeHeap : public testing::Test {
 protected:
  static constexpr std::size_t kHeapWords = std::size_t{4} << 20;

  PartsBesideLargeHeap() {
    static_cast<void>(roots.hold(make_string_of_size(node.heap(), kHeapWords * abi::kWordBytes)));
    for (int age = 0; age < 2; ++age) {
      node.heap().request_full_collection();
      Turns(node).collect();
    }
    Turns(node).begin(nullptr);
  }

  /// Gives the most that there were at once. Each anchor is held until `lifetime` more have been made.
  std::size_t make_parts(std::size_t count, std::size_t lifetime) {
    Lifetimes& lifetimes = node.service<Lifetimes>();
    std::vector<Held> anchors(lifetime);
    std::size_t most = 0;
    for (std::size_t index = 0; index < count; ++index) {
      const auto [id, anchor] = lifetimes.make_anchor();
      roots.replace(anchors[index % lifetime], anchor);
      lifetimes.obtain<Part>(id);
      most = std::max(most, lifetimes.size());
      Turns(node).take();
    }
    return most;
  }

  const Program program{std::span<abi::Unit* const>()};
  const RunOptions options;
  Node node{NodeId{0}, program, options};
  TermStore roots{node.heap()};
};

TEST_F(PartsBesideLargeHeap, ThatDieYoungNeedNoFullCollection) {
  const std::uint64_t before = node.heap().full_collections();
  EXPECT_LT(make_parts(5000, 1), 200U);
  EXPECT_EQ(node.heap().full_collections(), before);
}

TEST_F(PartsBesideLargeHeap, ThatDieOldAreStillReclaimed) {
  const std::uint64_t before = node.heap().full_collections();
  EXPECT_LT(make_parts(10'000, 300), 2000U);
  EXPECT_LT(node.heap().full_collections() - before, 40U);
}

}  // namespace
}  // namespace kl1
