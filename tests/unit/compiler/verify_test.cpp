// Each test breaks one rule in a unit that is otherwise sound, and shows what the verifier says.
#include "lower/verify.hpp"

#include <gtest/gtest.h>

#include "core/term/arithmetic.hpp"

namespace kl1::ir {
namespace {

using Exit = Terminator::Kind;

constexpr Operand kWordParameter{Operand::Kind::Local, 0};
constexpr Operand kFloatParameter{Operand::Kind::Local, 1};
constexpr Operand kSpareLocal{Operand::Kind::Local, 2};

/// An entry, and `f(a0, f1) -> word`, whose three blocks return a0.
Unit sound_unit() {
  const Block returns{{}, {Exit::Return, {kWordParameter}}};
  const Function entry{
      .name = "entry", .parameters = 5, .locals = std::vector(5, Type::Bits), .blocks = {Block()}};
  const Function function{.name = "f",
                          .parameters = 2,
                          .has_result = true,
                          .locals = {Type::Bits, Type::Float, Type::Bits},
                          .blocks = {returns, returns, returns}};
  return {.functions = {entry, function}, .entries = 1, .slots = 1, .has_inline_c = true};
}

std::string complaint(const Unit& unit) {
  try {
    verify(unit);
  } catch (const Malformed& error) {
    return error.what();
  }
  return "sound";
}

/// The cause alone, if the verifier blames the first block of f.
std::string cause_in_first_block(const Unit& unit) {
  constexpr std::string_view kPlace = "malformed IR in f, block b0: ";
  const std::string text = complaint(unit);
  return text.starts_with(kPlace) ? text.substr(kPlace.size()) : text;
}

std::string with_instruction(const Instruction& instruction) {
  Unit unit = sound_unit();
  unit.functions[1].blocks[0].instructions = {instruction};
  return cause_in_first_block(unit);
}

std::string with_terminator(const Terminator& terminator) {
  Unit unit = sound_unit();
  unit.functions[1].blocks[0].terminator = terminator;
  return cause_in_first_block(unit);
}

TEST(Verifier, AcceptsSoundIr) {
  EXPECT_EQ(complaint(sound_unit()), "sound");
  EXPECT_EQ(with_instruction({Op::Call, kSpareLocal, {kWordParameter, kFloatParameter}, 1}), "sound");
  EXPECT_EQ(with_terminator(
                {.kind = Exit::Switch, .operands = {kWordParameter}, .targets = {1, 1, 2}, .keys = {3, 4}}),
            "sound");
}

TEST(Verifier, CountsTheOperandsOfEveryOperation) {
  for (int code = 0; code <= static_cast<int>(Op::CallPredicate); ++code) {
    const auto op = static_cast<Op>(code);
    const std::int64_t detail = op == Op::Math ? static_cast<std::int64_t>(Operator::Sin) : 0;
    const std::string cause = with_instruction({op, kSpareLocal, std::vector(9, kWordParameter), detail});
    EXPECT_TRUE(cause.starts_with(std::string(op_info(op).name) + ": the number of operands is 9, not "))
        << cause;
  }
}

TEST(Verifier, ChecksTheTypesOfOperands) {
  EXPECT_EQ(with_instruction({Op::Add, kSpareLocal, {kWordParameter, kFloatParameter}}),
            "add: operand 1 is a float, not a word");
  EXPECT_EQ(with_instruction({Op::FloatNegate, kFloatParameter, {number(0)}}),
            "float_negate: operand 0 is a word, not a float");
  EXPECT_EQ(with_instruction({Op::Math, kFloatParameter, {kWordParameter}, static_cast<int>(Operator::Sin)}),
            "math: operand 0 is a word, not a float");
}

TEST(Verifier, ChecksResults) {
  EXPECT_EQ(with_instruction({Op::Load, std::nullopt, {kWordParameter}}), "load: its result is dropped");
  EXPECT_EQ(with_instruction({Op::Store, kSpareLocal, {kWordParameter, kWordParameter}}),
            "store: it has no result to assign");
  EXPECT_EQ(with_instruction({Op::StackPointer, number(2)}), "stack_pointer: its result must go to a local");
  EXPECT_EQ(with_instruction({Op::Move, kSpareLocal, {kFloatParameter}}),
            "move: its result is a float, but w2 holds a word");
}

TEST(Verifier, ChecksThatWhatIsNamedExists) {
  EXPECT_EQ(with_instruction({Op::Move, kSpareLocal, {{Operand::Kind::Local, 3}}}),
            "move: there is no local 3");
  EXPECT_EQ(with_instruction({Op::Move, Operand{Operand::Kind::Local, 3}, {kWordParameter}}),
            "move: there is no local 3");
  EXPECT_EQ(with_instruction({Op::Move, kSpareLocal, {{Operand::Kind::Slot, 1}}}),
            "move: there is no slot 1");
  EXPECT_EQ(with_instruction({Op::Call, std::nullopt, {}, 2}), "call: there is no function 2");
  EXPECT_EQ(with_instruction({Op::CallHelper, std::nullopt, {}, -1}), "call_helper: there is no helper -1");
  EXPECT_EQ(with_instruction({Op::Read, kSpareLocal, {}, 99}), "read: there is no register 99");
  EXPECT_EQ(with_instruction({Op::Spill, std::nullopt, {kWordParameter}, 1000}),
            "spill: there is no spilled argument 1000");
  EXPECT_EQ(with_instruction({Op::Math, kFloatParameter, {kFloatParameter}, 0}),
            "math: operator 0 is no function of <math.h>");
  EXPECT_EQ(with_instruction({Op::Allocate, kSpareLocal, {}, -1}), "allocate: its size is negative");
}

TEST(Verifier, ChecksCallsAgainstTheirCallees) {
  const std::vector three_words(3, kWordParameter);
  EXPECT_EQ(with_instruction({Op::Call, kSpareLocal, {kWordParameter}, 1}),
            "call: the number of operands is 1, not 2");
  EXPECT_EQ(with_instruction({Op::Call, kSpareLocal, {kWordParameter, kWordParameter}, 1}),
            "call: operand 1 is a word, not a float");
  EXPECT_EQ(with_instruction({Op::Call, std::nullopt, {kWordParameter, kFloatParameter}, 1}),
            "call: its result is dropped");
  EXPECT_EQ(with_instruction({Op::Call, kSpareLocal, std::vector(5, kWordParameter), 0}),
            "call: it has no result to assign");
  static_assert(kHelpers[0].name == "unify");
  EXPECT_EQ(with_instruction({Op::CallHelper, kSpareLocal, three_words, 0}),
            "call_helper: it has no result to assign");
  EXPECT_EQ(with_instruction({Op::CallPredicate, std::nullopt, three_words}),
            "call_predicate: the number of operands is 3, not 6");
}

TEST(Verifier, ChecksTheShapesOfTerminators) {
  EXPECT_EQ(with_terminator({Exit::Return}), "return: the number of operands is 0, not 1");
  EXPECT_EQ(with_terminator({Exit::Return, {kFloatParameter}}), "return: operand 0 is a float, not a word");
  EXPECT_EQ(with_terminator({Exit::Jump, {}, {1, 2}}), "jump: the number of targets is 2, not 1");
  EXPECT_EQ(with_terminator({.kind = Exit::Jump, .targets = {1}, .keys = {3}}),
            "jump: the number of keys is 1, not 0");
  EXPECT_EQ(with_terminator({Exit::Branch, {kWordParameter, kWordParameter}, {1}}),
            "branch: the number of targets is 1, not 2");
  EXPECT_EQ(with_terminator({Exit::Branch, {kWordParameter, kWordParameter}, {1, 2}, Relation::FloatLess}),
            "branch: operand 0 is a word, not a float");
  EXPECT_EQ(
      with_terminator({.kind = Exit::Switch, .operands = {kWordParameter}, .targets = {1}, .keys = {3}}),
      "switch: the number of targets is 1, not 2");
  EXPECT_EQ(with_terminator(
                {.kind = Exit::Switch, .operands = {kWordParameter}, .targets = {1, 1, 2}, .keys = {3, 3}}),
            "switch: it has the key 3 twice");
}

TEST(Verifier, ChecksTargets) {
  EXPECT_EQ(with_terminator({Exit::Jump, {}, {3}}), "jump: there is no block 3");
  EXPECT_EQ(with_terminator({Exit::Jump, {}, {0}}), "jump: nothing may jump to the first block");
}

TEST(Verifier, ChecksInlineC) {
  EXPECT_EQ(with_terminator({Exit::InlineC, {number(0)}, {1, 2}}), "inline_c: its operands must be locals");
  EXPECT_EQ(with_terminator(
                {.kind = Exit::InlineC, .operands = {kWordParameter}, .targets = {1, 2}, .code = "%0 = %1;"}),
            "inline_c: a % in its code names no operand");
  Unit unit = sound_unit();
  unit.has_inline_c = false;
  unit.functions[1].blocks[0].terminator = {Exit::InlineC, {}, {1, 2}};
  EXPECT_EQ(cause_in_first_block(unit), "inline_c: the unit does not say that it has inline C");
}

TEST(Verifier, ChecksSignatures) {
  const auto after = [](const auto& change) {
    Unit unit = sound_unit();
    change(unit);
    return complaint(unit);
  };
  const std::string bad_entry =
      "malformed IR in entry: an entry must take 5 words and return nothing, as abi::Code does";
  EXPECT_EQ(after([](Unit& unit) { unit.functions[0].parameters = 4; }), bad_entry);
  EXPECT_EQ(after([](Unit& unit) { unit.functions[0].locals[2] = Type::Float; }), bad_entry);
  EXPECT_EQ(after([](Unit& unit) { unit.functions[0].has_result = true; }), bad_entry);
  EXPECT_EQ(after([](Unit& unit) { unit.entries = 3; }),
            "malformed IR: the unit has more entries than functions");
  EXPECT_EQ(after([](Unit& unit) { unit.functions[1].parameters = 4; }),
            "malformed IR in f: it has more parameters than locals");
  EXPECT_EQ(after([](Unit& unit) { unit.functions[1].blocks.clear(); }),
            "malformed IR in f: it has no blocks");
  EXPECT_EQ(after([](Unit& unit) { unit.functions[0].name = "f"; }),
            "malformed IR in f: another function has the same name");
}

TEST(Verifier, NeedsALocalToBeAssignedOnEveryPath) {
  EXPECT_EQ(with_instruction({Op::Add, kSpareLocal, {kSpareLocal, kWordParameter}}),
            "w2 may be read before it is assigned");

  Unit unit = sound_unit();
  std::vector<Block>& blocks = unit.functions[1].blocks;
  blocks[0].terminator = {Exit::Branch, {kWordParameter, number(0)}, {1, 2}};
  blocks[1] = {{{Op::Move, kSpareLocal, {number(1)}}}, {Exit::Jump, {}, {2}}};
  blocks[2].terminator.operands = {kSpareLocal};
  EXPECT_EQ(complaint(unit), "malformed IR in f, block b2: w2 may be read before it is assigned");
  blocks[0].instructions = blocks[1].instructions;
  EXPECT_EQ(complaint(unit), "sound");
}

}  // namespace
}  // namespace kl1::ir
