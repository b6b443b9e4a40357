// Clauses beside their decision trees.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(DecisionTree, TestsEachTermAndEachComparisonOnce) {
  const Compiled compiled(R"(
p([], _).
p([X|_], N) :- X < N | true.
p([X|_], N) :- X >= N | true.
)");
  EXPECT_EQ(compiled.tree(), R"(
switch A0
  atom [] -> commit clause 1
  a list cell -> switch A0.0
    an integer -> switch A1
      an integer -> test A0.0 < A1
        yes -> commit clause 2
        no -> commit clause 3
      other -> fail
      unbound -> suspend
    other -> fail
    unbound -> suspend
  other -> fail
  unbound -> suspend
)");
}

TEST(DecisionTree, TriesLaterClausesWhenAnInputIsUnbound) {
  const Compiled compiled(R"(
p(a, _).
p(_, b).
)");
  EXPECT_EQ(compiled.tree(), R"(
switch A0
  atom a -> commit clause 1
  other -> goto L1
  unbound -> goto L1
L1: switch A1
  atom b -> commit clause 2
  other -> suspend if any was unbound, else fail
  unbound -> suspend
)");
}

TEST(DecisionTree, SuspendsRatherThanPassOtherwise) {
  const Compiled compiled(R"(
p(a, _).
otherwise.
p(_, b).
)");
  EXPECT_EQ(compiled.tree(), R"(
switch A0
  atom a -> commit clause 1
  other -> otherwise
    all failed -> switch A1
      atom b -> commit clause 2
      other -> fail
      unbound -> suspend
  unbound -> suspend
)");
}

TEST(DecisionTree, KnowsWhenALateInputCanChangeTheChoice) {
  EXPECT_TRUE(Compiled("p([_|_], _). p(_, [_|_]).").analysis().tree.is_timing_dependent);
  EXPECT_FALSE(Compiled("p([_|_], _). otherwise. p(_, [_|_]).").analysis().tree.is_timing_dependent);
  EXPECT_FALSE(
      Compiled("p(X, N) :- X < N | true. p(X, N) :- X >= N | true.").analysis().tree.is_timing_dependent);
}

TEST(DecisionTree, MakesOneSwitchOfATableOfFacts) {
  std::string facts;
  for (int row = 0; row < 3000; ++row) facts += fmt::format("p(key{}).\n", row);
  EXPECT_EQ(std::ranges::count(Compiled(facts).analysis().tree.decisions, passes::Decision::Kind::Switch,
                               &passes::Decision::kind),
            1);
}

TEST(DecisionTree, StaysSmallWhenClausesTestUnrelatedArguments) {
  constexpr int kArity = 30;
  std::string clauses;
  for (int row = 0; row < 2 * kArity; ++row) {
    std::vector<std::string> head(kArity, "_");
    head[row % kArity] = "a";
    head[(row * 7 + 3 + row / kArity) % kArity] = "b";
    clauses += fmt::format("p({}).\n", fmt::join(head, ","));
  }
  EXPECT_LT(Compiled(clauses).analysis().tree.decisions.size(), 1000U);
}

}  // namespace
}  // namespace kl1::test
