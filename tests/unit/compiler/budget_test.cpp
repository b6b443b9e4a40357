// Which predicates get special versions.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

/// Predicates big0, big1 and so on, each of which has 100 goals.
std::string bulky_predicates(int count) {
  std::string clauses;
  for (int index = 0; index < count; ++index)
    clauses +=
        fmt::format("big{}(X) :- {}.\n", index, fmt::join(std::vector<std::string>(100, "print(X)"), ", "));
  return clauses;
}

TEST(Budget, APredicateGetsAtMostThreeSpecialVersions) {
  const Compiled compiled(R"(
p(X, Y, Z) :- X = 1, Y = 2, Z = 3.
main :- q(A, B, C), p(_, B, C), p(A, _, C), p(A, B, _), p(_, _, C).
q(_, _, _).
)");
  EXPECT_EQ(compiled.versions(), R"(
m:p/3, general
m:main/0, general
m:q/3, general
m:p/3, special (result, term, term)
m:p/3, special (term, result, term)
m:p/3, special (term, term, result)
)");
}

TEST(Budget, IsNothingWithoutOptimisation) {
  const Compiled compiled("one(X) :- X = 1. main :- one(X), print(X).", false);
  EXPECT_EQ(compiled.analysis().allowance, 0U);
  EXPECT_EQ(compiled.versions(), R"(
m:one/1, general
m:main/0, general
)");
}

TEST(Budget, CoversAllOfASmallProgram) {
  const Compiled compiled(bulky_predicates(5));
  for (std::size_t index = 0; index < 5; ++index) EXPECT_EQ(compiled.analysis(index).allowance, 3U) << index;
}

TEST(Budget, GoesToTheRecursivePredicatesOfALargeProgram) {
  const std::string loop =
      fmt::format("loop(X) :- {}, loop(X).", fmt::join(std::vector<std::string>(200, "print(X)"), ", "));
  const Compiled compiled(bulky_predicates(200) + loop);
  EXPECT_EQ(compiled.analysis(199).allowance, 0U);
  EXPECT_EQ(compiled.analysis(200).allowance, 1U);
}

TEST(Budget, KnowsHowDeepInLoopsEachPredicateIs) {
  const Compiled compiled(R"(
draw(_).
cells(N) :- draw(N), cells(N).
rows(N) :- cells(N), more_rows(N).
more_rows(N) :- rows(N).
start :- rows(9), title.
title.
)");
  std::vector<std::size_t> depths(6);
  for (std::size_t index = 0; index < depths.size(); ++index)
    depths[index] = compiled.analysis(index).loop_depth;
  EXPECT_EQ(depths, (std::vector<std::size_t>{3, 3, 2, 2, 1, 1}));
}

}  // namespace
}  // namespace kl1::test
