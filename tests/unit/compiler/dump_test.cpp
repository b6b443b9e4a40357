// How the dumps show constants, and text that could be mistaken for their own.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "dump/ir_text.hpp"
#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(Dump, ShowsEachConstantAsWhatItIs) {
  const Compiled compiled(R"(
p(X) :- q(red, "text", 1.5, [1, {a}], f(X)), print(predicate#(m:p/1)).
q(_, _, _, _, _).
)");
  EXPECT_EQ(compiled.ir_lines("m:p/1, general", "<"), R"(
  store [w6], <functor f/1>
  call kl1_m_q_5_e1(<atom red>, <string "text">, <float 1.5>, <term [1,{a}]>, w7)
  call_predicate <predicate builtin:print/1 at 2:46>(<term predicate#(m:p/1)>, 0, 0, 0, 0)
  store [w14], <predicate m:p/1>
)");
}

TEST(Dump, KeepsUsersTextOnOneLineAndInQuotes) {
  const Compiled compiled(R"(
'a\nb'('\033[0m', X) :- X = "\"\n".
)");
  EXPECT_EQ(compiled.normal(), R"(
'a\nb'('\033[0m',X) :-
    X="\"\n".
)");
  EXPECT_EQ(compiled.rows(), R"(
clause 1: A0 is atom '\033[0m'
)");
  EXPECT_EQ(compiled.ir_lines("m:'a\nb'/2, general", "<"), R"(
  branch a0 == <atom '\033[0m'> -> commit3, else b11
  store [a1-1], <string "\"\n">
  call_helper unify_and_run(a1, <string "\"\n">, <predicate builtin:(=)/2 at 2:25>)
  store [w15], <predicate m:'a\nb'/2>
  branch a0 == <atom '\033[0m'> -> commit3, else b16
)");
}

TEST(Dump, StaysSmallWhenAGuardsValuesShareTheirOperands) {
  std::string guard = "X0 > 0";
  for (int step = 0; step < 60; ++step) guard += fmt::format(", X{0} := X{1} + X{1}", step + 1, step);
  EXPECT_LT(Compiled("p(X0) :- " + guard + ", X60 > 0 | true.").tree().size(), 1000U);
}

TEST(Dump, ShowsMalformedIr) {
  ir::Function function{.name = "f", .origin = "broken"};
  function.blocks = {{{{ir::Op::Store}, {ir::Op::Call, std::nullopt, {{ir::Operand::Kind::Slot, 3}}, 9}},
                      {ir::Terminator::Kind::Branch, {{ir::Operand::Kind::Local, 5}}, {7}}}};
  EXPECT_EQ('\n' + dump::ir_text({.functions = {function}}), R"(
% broken
function f()
b0:
  store []
  call ?(<slot 3>)
  branch w5 -> b7, else ?
)");
}

}  // namespace
}  // namespace kl1::test
