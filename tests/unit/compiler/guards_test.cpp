// Heads and guards beside the rows of primitive tests that they become.
#include <gtest/gtest.h>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(Guards, APatternIsATestOfEachPart) {
  const Compiled compiled(R"(
p([f(1)|_]).
p({X, X}).
)");
  EXPECT_EQ(compiled.rows(), R"(
clause 1: A0 is a list cell, A0.0 is functor f/1, A0.0.0 is integer 1
clause 2: A0 is a vector of 2, T4 = match(A0.0, A0.1)
)");
}

TEST(Guards, AllOrderingsOfIntegersUseLessThan) {
  const Compiled compiled(R"(
p(X, Y) :- X < Y | true.
p(X, Y) :- X >= Y | true.
p(X, Y) :- X > Y | true.
)");
  EXPECT_EQ(compiled.rows(), R"(
clause 1: A0 is an integer, A1 is an integer, A0 < A1
clause 2: A0 is an integer, A1 is an integer, not A0 < A1
clause 3: A0 is an integer, A1 is an integer, A1 < A0
)");
}

TEST(Guards, ADivisorIsTestedUnlessItIsAConstant) {
  const Compiled compiled(R"(
p(X, Y) :- X / 2 =:= X mod Y | true.
)");
  EXPECT_EQ(compiled.rows(), R"(
clause 1: A0 is an integer, A1 is an integer, A1 is not zero, (A0 / 2) =:= (A0 mod A1)
)");
}

TEST(Guards, ATestWaitsForTheOneThatGivesItsInput) {
  const Compiled compiled(R"(
p(V) :- E > 0, vector_element(V, 0, E) | true.
)");
  EXPECT_EQ(compiled.rows(), R"(
clause 1: A0 is bound, T1 = vector_element(A0, 0), T1 is an integer, 0 < T1
)");
}

TEST(Guards, EachAlternativeHasARow) {
  const Compiled compiled(R"(
p(X) :- ( atom(X) ; X $> 0.5 ) | true.
otherwise.
p(_).
)");
  EXPECT_EQ(compiled.rows(), R"(
clause 1: A0 is an atom
clause 1: A0 is a float, 0.5 $< A0
otherwise
clause 2: true
)");
}

TEST(Guards, ATermIsBuiltToBeCompared) {
  const Compiled compiled(R"(
p(X, Y) :- f(X) @< Y | true.
)");
  EXPECT_EQ(compiled.rows(), R"(
clause 1: T0 = build f(A0), T1 = compare(T0, A1), T1 < 0
)");
}

}  // namespace
}  // namespace kl1::test
