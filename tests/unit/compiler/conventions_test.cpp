// Predicates beside the calling conventions that are chosen for them.
#include <gtest/gtest.h>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(Conventions, AListBuilderFillsAHole) {
  const Compiled compiled(R"(
append([], Y, Z) :- Z = Y.
append([H|X], Y, Z) :- Z = [H|T], append(X, Y, T).
)");
  EXPECT_EQ(compiled.conventions(), R"(
m:append/3 (term, term, hole), recurses last, runs alone
)");
}

TEST(Conventions, AnAccumulatorIsUnboxedAndReturned) {
  const Compiled compiled(R"(
sum([], A, S) :- A = S.
sum([X|L], A, S) :- A1 $:= A + X, sum(L, A1, S).
)");
  EXPECT_EQ(compiled.conventions(), R"(
m:sum/3 (term, float, result), recurses last
)");
}

TEST(Conventions, ACallerLearnsFromItsCallee) {
  const Compiled compiled(R"(
outer(X, Y) :- half(X, Y).
half(X, Y) :- Y $:= X / 2.0.
)");
  EXPECT_EQ(compiled.conventions(), R"(
m:outer/2 (float, result)
m:half/2 (float, result)
)");
}

TEST(Conventions, APredicateThatAnswersMessagesDoesNotRunAlone) {
  const Compiled compiled(R"(
reply([ask(X)|S], T) :- X = 1, T = [X|T1], reply(S, T1).
)");
  EXPECT_EQ(compiled.conventions(), R"(
m:reply/2 (term, hole), recurses last
)");
}

TEST(Conventions, ATestedArgumentIsNoOutput) {
  const Compiled compiled(R"(
p(X, Y) :- wait(X) | X = 1, Y = 2.
)");
  EXPECT_EQ(compiled.conventions(), R"(
m:p/2 (term, result)
)");
}

TEST(Conventions, AppendBecomesALoopThatMakesNoVariable) {
  const Compiled compiled(R"(
append([], Y, Z) :- Z = Y.
append([H|X], Y, Z) :- Z = [H|T], append(X, Y, T).
)");
  EXPECT_EQ(compiled.ir_blocks("m:append/3, special (term, term, hole)", "body"), R"(
body6:
  w11 = load [a0-2]
  w12 = load [a0+6]
  w13 = allocate 2
  store [w13], w11
  w14 = add w13, 2
  store [a2], w14
  w15 = add w13, 8
  w16 = move w12
  w17 = move a1
  w18 = move w15
  a0 = move w16
  a1 = move w17
  a2 = move w18
  jump select1
body11:
  store [a2], a1
  return
)");
}

}  // namespace
}  // namespace kl1::test
