// The front end: source beside its normal form.
#include <gtest/gtest.h>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(Macros, HashNotationsBecomeConstants) {
  const Compiled compiled(R"(
p(#"a", 16#"ff", key#lf, string#"s").
)");
  EXPECT_EQ(compiled.normal(), R"(
p(97,255,10,"s").
)");
}

TEST(Macros, AnExpressionArgumentIsComputedFirst) {
  const Compiled compiled(R"(
p(~(1 + 2), X) :- p(~(X * 2), $~(1.5 + 2.0)).
)");
  EXPECT_EQ(compiled.normal(), R"(
p(T_1,X) :- T_1:=1+2 |
    T_2:=X*2,
    T_3$:=1.5+2.0,
    p(T_2,T_3).
)");
}

TEST(Macros, BackquotesKeepATermAsData) {
  const Compiled compiled(R"(
p(X) :- p(``(~(X))).
)");
  EXPECT_EQ(compiled.normal(), R"(
p(X) :-
    p(~X).
)");
}

TEST(Macros, NamedArithmeticBecomesOperators) {
  const Compiled compiled(R"(
p(A, B, C) :- less_than(A, B) | add(A, B, C).
)");
  EXPECT_EQ(compiled.normal(), R"(
p(A,B,C) :- A<B |
    C:=A+B.
)");
}

TEST(ArgumentPairs, EachUseMovesOnToANewVariable) {
  const Compiled compiled(R"(
p(X)-S :- S <= X, q-S, S <= done.
q-S.
)");
  EXPECT_EQ(compiled.normal(), R"(
p(X,S,S_3) :-
    S=[X|S_1],
    q(S_1,S_2),
    S_2=[done|S_3].

q(S,S_1) :-
    S_1=S.
)");
}

TEST(ArgumentPairs, AnUpdateIsArithmetic) {
  const Compiled compiled(R"(
count(N)-Sum :- Sum += N, Sum *= 2.
)");
  EXPECT_EQ(compiled.normal(), R"(
count(N,Sum,Sum_2) :-
    Sum_1:=Sum+N,
    Sum_2:=Sum_1*2.
)");
}

TEST(ArgumentPairs, TheirVersionsDoNotTakeAUsersName) {
  const Compiled compiled(R"(
p(S_1)-S :- S <= S_1.
)");
  EXPECT_EQ(compiled.normal(), R"(
p(S_1,S,S_1_) :-
    S=[S_1|S_1_].
)");
}

TEST(Conditionals, BecomeAPredicateOfTheSharedVariables) {
  const Compiled compiled(R"(
p(X, Y, Z) :- ( X > 0 -> Y = f(L, L) ; otherwise ; true -> Y = none ), Z = 1.
)");
  EXPECT_EQ(compiled.normal(), R"(
p(X,Y,Z) :-
    'p$2:1'(X,Y),
    Z=1.

'p$2:1'(X,Y) :- X>0 |
    Y=f(L,L).
otherwise.
'p$2:1'(X,Y) :-
    Y=none.
)");
}

TEST(Conditionals, DisjunctionsInAGuardAreMultipliedOut) {
  const Compiled compiled(R"(
p(X, Y) :- ( X = a ; X = b ), Y > 0 | true.
)");
  EXPECT_EQ(compiled.normal(), R"(
p(X,Y) :- ( X=a, Y>0 ; X=b, Y>0 ) | true.
)");
}

TEST(Names, GoalsOutsideTheModuleAreQualified) {
  const Compiled compiled(R"(
p(X) :- print(X), generic:new(merge, X, _), m:p(X)@lower_priority.
)");
  EXPECT_EQ(compiled.normal(), R"(
p(X) :-
    builtin:print(X),
    generic:new(merge,X,_),
    p(X)@lower_priority(1).
)");
}

}  // namespace
}  // namespace kl1::test
