// Which runs of clauses become tables. tests/system/optimiser/test_tables.py checks that they mean the same.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

/// Each copy has its number for {0}.
std::string numbered_clauses(const std::string& form, int count = 200) {
  std::string clauses;
  for (int index = 0; index < count; ++index) clauses += fmt::format(fmt::runtime(form), index) + '\n';
  return clauses;
}

bool has_table(const std::string& clauses) {
  return Compiled(clauses).rows().find("find_") != std::string::npos;
}

TEST(Tables, KeysAreSearchedInTurnAndThenARange) {
  EXPECT_EQ(Compiled(numbered_clauses("p(k{0}, f({0}), N, R) :- N >= {0}, N < 2{0} | R = v{0}.")).rows(), R"(
clause 1 and 199 like it: A0 is bound, T1 = find_key(table 1, 0, A0), A1 is bound, T3 = find_term(table 1, T1, A1), A2 is an integer, A2 is bound, T6 = find_range(table 1, T3, A2)
)");
}

TEST(Tables, BodiesWithOneOutlineShareTheirCode) {
  EXPECT_EQ(Compiled(numbered_clauses("p(a{0}, R) :- R = {0}. p(b{0}, R) :- R = f(R, {0}).")).rows(), R"(
clause 1 and 199 like it: A0 is bound, T1 = find_key(table 1, 0, A0), body(T1) is integer 0
clause 2 and 199 like it: A0 is bound, T1 = find_key(table 1, 0, A0), body(T1) is integer 1
)");
}

TEST(Tables, TheClauseAfterTheLastOtherwiseStaysOutside) {
  EXPECT_EQ(Compiled(numbered_clauses("p({0}). otherwise.") + "p(200). p(_).").rows(), R"(
clause 1 and 199 like it: A0 is bound, T1 = find_key(table 1, 0, A0)
otherwise
clause 201: A0 is integer 200
clause 202: true
)");
}

TEST(Tables, SomeRunsStayCode) {
  EXPECT_TRUE(has_table(numbered_clauses("p({0}).", 128)));
  EXPECT_FALSE(has_table(numbered_clauses("p({0}).", 127)));
  EXPECT_FALSE(has_table(numbered_clauses("p(X, Y) :- X < {0}, Y < {0} | true.")));
  EXPECT_FALSE(has_table(numbered_clauses("p(X, Y) :- X < {0}, Y = {0} | true.")));
  EXPECT_FALSE(has_table(numbered_clauses("p({0}, X) :- ( X = a ; X = b ) | true.")));
  EXPECT_FALSE(has_table(numbered_clauses("p({0}, X) :- display_console(X) | true.")));
}

TEST(Tables, AnEarlierClauseMustNotTestAKeyOutOfOrder) {
  EXPECT_TRUE(has_table("p(none, _). " + numbered_clauses("p({0}, {0}).")));
  EXPECT_FALSE(has_table("p(_, none). " + numbered_clauses("p({0}, {0}).")));
  EXPECT_FALSE(has_table("p(f(_, none)). " + numbered_clauses("p(f({0}, {0})).")));
}

}  // namespace
}  // namespace kl1::test
