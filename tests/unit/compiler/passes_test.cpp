// What the passes make of small programs. Their meaning is tested by running programs; this tests that the
// optimisations happen.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cxx/cxx.hpp"
#include "front/front.hpp"
#include "lower/lower.hpp"
#include "passes/conventions.hpp"
#include "passes/decision_tree.hpp"

namespace kl1::passes {
namespace {

using testing::ElementsAre;

front::Program compile(const std::string& clauses, const std::string& path = "test.kl1") {
  syntax::Diagnostics diagnostics;
  front::Program program;
  front::add_file(program, {path, ":- module m.\n" + clauses}, diagnostics);
  front::resolve_names(program, {}, diagnostics);
  EXPECT_EQ(diagnostics.render(), "");
  return program;
}

ir::Unit lower(const front::Program& program) {
  syntax::Diagnostics diagnostics;
  return lower::lower_program(program, true, diagnostics).value_or(ir::Unit());
}

DecisionTree tree_of(const std::string& clauses) {
  return decide(select_clauses(compile(clauses).predicates[0]));
}

std::ptrdiff_t count(const DecisionTree& tree, Decision::Kind kind) {
  return std::ranges::count(tree.decisions, kind, &Decision::kind);
}

std::ptrdiff_t count(const ir::Function& function, ir::Op op) {
  std::ptrdiff_t total = 0;
  for (const ir::Block& block : function.blocks)
    total += std::ranges::count(block.instructions, op, &ir::Instruction::op);
  return total;
}

TEST(DecisionTree, TestsEachTermAndEachComparisonOnce) {
  const DecisionTree tree = tree_of(R"(p([], _).
                                       p([X|_], N) :- X < N | true.
                                       p([X|_], N) :- X >= N | true.)");
  EXPECT_EQ(count(tree, Decision::Kind::Switch), 3);
  EXPECT_EQ(count(tree, Decision::Kind::Test), 1);
  EXPECT_FALSE(tree.is_timing_dependent);
}

TEST(DecisionTree, KnowsWhenALateInputCanChangeTheChoice) {
  EXPECT_TRUE(tree_of("p([_|_], _). p(_, [_|_]).").is_timing_dependent);
  EXPECT_FALSE(tree_of("p([_|_], _). otherwise. p(_, [_|_]).").is_timing_dependent);
}

TEST(DecisionTree, MakesOneSwitchOfATableOfFacts) {
  std::string facts;
  for (int row = 0; row < 3000; ++row) facts += fmt::format("p(key{}).\n", row);
  EXPECT_EQ(count(tree_of(facts), Decision::Kind::Switch), 1);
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
  EXPECT_LT(tree_of(clauses).decisions.size(), 1000U);
}

TEST(Convention, AListBuilderFillsAHoleAndAnAccumulatorIsReturned) {
  const std::vector<Preference> preferences = choose_conventions(compile(R"(
      append([], Y, Z) :- Z = Y.
      append([H|X], Y, Z) :- Z = [H|T], append(X, Y, T).
      sum([], A, S) :- A = S.
      sum([X|L], A, S) :- A1 $:= A + X, sum(L, A1, S).
      reply([ask(X)|S], T) :- X = 1, T = [X|T1], reply(S, T1).)"),
                                                                 std::vector<bool>(3));
  EXPECT_THAT(preferences[0].convention, ElementsAre(Passing::Term, Passing::Term, Passing::Hole));
  EXPECT_TRUE(preferences[0].runs_alone);
  EXPECT_THAT(preferences[1].convention, ElementsAre(Passing::Term, Passing::Float, Passing::Result));
  EXPECT_FALSE(preferences[2].runs_alone);
}

TEST(Lowering, AppendIsALoopThatMakesNoVariable) {
  const ir::Unit unit = lower(compile(R"(append([], Y, Z) :- Z = Y.
                                         append([H|X], Y, Z) :- Z = [H|T], append(X, Y, T).)"));
  ASSERT_EQ(unit.functions.size(), 2U);
  EXPECT_EQ(count(unit.functions[1], ir::Op::Call), 0);
  // The cell; and on stopping, a variable and the goal.
  EXPECT_EQ(count(unit.functions[1], ir::Op::Allocate), 3);
  EXPECT_EQ(count(unit.functions[1], ir::Op::CallHelper), 1);
}

TEST(CxxBackEnd, KeepsUsersTextAsText) {
  const std::string code =
      cxx::emit(lower(compile(R"('"; oops(); //'(X) :- X = "\"; oops(); ??/".)", "a\"; oops();\n.kl1")));
  EXPECT_THAT(code, testing::Not(testing::HasSubstr("\"; oops")));
  EXPECT_THAT(code, testing::HasSubstr("\\042; oops"));
}

}  // namespace
}  // namespace kl1::passes
