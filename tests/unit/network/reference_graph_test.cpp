// Which exports and requests are garbage, given what each node reports.
#include "network/reference_graph.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace kl1 {
namespace {

using ::testing::ElementsAre;

constexpr NodeId kFirst{0};
constexpr NodeId kSecond{1};
constexpr ExportId kKnot{2};
constexpr Ticket kRead{3};

/// On each node, one export leads to the only proxy for the other's.
class TwoNodeCycle : public ::testing::Test {
 protected:
  static NodeGraph half(NodeId self, NodeId other) {
    return {.vertices = 2,
            .edges = {{0, 1}},
            .exports = {{0, {self, kKnot, 0, kFullWeight}}},
            .proxies = {{1, {other, kKnot, 0, kFullWeight}}}};
  }
  /// The graphs travel as words, as they do in a round.
  [[nodiscard]] ReferenceGraph joined() const {
    std::vector<Word> words;
    first_.write(words);
    second_.write(words);
    wire::Reader reader(words);
    return ReferenceGraph({NodeGraph::read(reader), NodeGraph::read(reader)});
  }
  static bool has_garbage(const ReferenceGraph& graph) {
    return !graph.garbage_on(kFirst).empty() || !graph.garbage_on(kSecond).empty();
  }

  NodeGraph first_ = half(kFirst, kSecond);
  NodeGraph second_ = half(kSecond, kFirst);
};

TEST_F(TwoNodeCycle, IsGarbageIfAllItsWeightIsWithinIt) {
  EXPECT_THAT(joined().garbage_on(kFirst).exports, ElementsAre(kKnot));
  EXPECT_THAT(joined().garbage_on(kSecond).exports, ElementsAre(kKnot));
}

TEST_F(TwoNodeCycle, LivesIfAnyWeightIsElsewhere) {
  --second_.proxies[0].reference.weight;
  EXPECT_FALSE(has_garbage(joined()));
}

TEST_F(TwoNodeCycle, WeightOfAnotherGenerationDoesNotMakeUpForThat) {
  --second_.proxies[0].reference.weight;
  second_.proxies.push_back({1, {kFirst, kKnot, 1, 1}});
  EXPECT_FALSE(has_garbage(joined()));
}

TEST_F(TwoNodeCycle, LivesIfItWasUsedAfterTheSurvey) {
  ReferenceGraph graph = joined();
  graph.acquit(kSecond, {.exports = {kKnot}});
  EXPECT_FALSE(has_garbage(graph));
}

TEST_F(TwoNodeCycle, LivesIfAGoalInItMayYetGetAnAnswer) {
  second_.requests.push_back({1, kRead});
  EXPECT_FALSE(has_garbage(joined()));
}

TEST_F(TwoNodeCycle, IsGarbageIfThatAnswerWaitsForGarbage) {
  second_.requests.push_back({1, kRead});
  first_.feeds.push_back({0, kRead});
  EXPECT_THAT(joined().garbage_on(kSecond).requests, ElementsAre(kRead));
}

TEST_F(TwoNodeCycle, AnEdgeToNoVertexIsRefused) {
  first_.edges.emplace_back(0, 2);
  EXPECT_THROW(static_cast<void>(joined()), Fault);
}

}  // namespace
}  // namespace kl1
