// Recursive predicates beside the base cases that are inlined at their calls.
#include <gtest/gtest.h>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(BaseCases, AreAFunctionOfTheirOwnThatLeavesTheRestToTheWhole) {
  const Compiled compiled(R"(
size(leaf, N) :- N = 1.
size(t(L, R), N) :- size(L, A), size(R, B), N := A + B.
)");
  EXPECT_EQ(compiled.ir("m:size/2, base cases of (term, result)"), R"(
function kl1_m_size_2_v2(a0) -> word inline
entry0:
  jump select1
select1:
  w1 = move 0
  jump b2
b2:
  w2 = and a0, 7
  branch w2 == 3 -> b3, else b6
b3:
  w3 = load [a0-3]
  jump b4
b4:
  jump stop5
stop5:
  count_reductions -1
  w5 = call kl1_m_size_2_v1(a0)
  return w5
b6:
  branch a0 == <atom leaf> -> body7, else b8
body7:
  return 16
b8:
  w4 = and a0, 7
  jump stop5
)");
  EXPECT_EQ(compiled.ir_lines("m:size/2, special (term, result)", "call "), R"(
  w13 = call kl1_m_size_2_v2(w11)
  w14 = call kl1_m_size_2_v2(w12)
)");
}

TEST(BaseCases, AreNotInlinedInALoop) {
  const Compiled compiled(R"(
append([], Y, Z) :- Z = Y.
append([H|X], Y, Z) :- Z = [H|T], append(X, Y, T).
)");
  EXPECT_EQ(compiled.versions(), R"(
m:append/3, general
m:append/3, special (term, term, hole)
)");
}

TEST(BaseCases, AreNotInlinedIfTheyBuildAStructure) {
  const Compiled compiled(R"(
copy(leaf, T) :- T = t(leaf, leaf).
copy(t(L, R), T) :- copy(L, A), copy(R, B), T = t(A, B).
)");
  EXPECT_EQ(compiled.versions(), R"(
m:copy/2, general
m:copy/2, special (term, hole)
)");
}

}  // namespace
}  // namespace kl1::test
