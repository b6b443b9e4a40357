// The low-level IR: words, loads, stores, branches and calls. All of KL1's meaning is settled before it, and
// the back ends only spell it. Locals are mutable, and every function has the node's registers at hand.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/abi.hpp"
#include "kl1/generated.hpp"

namespace kl1::ir {

using abi::Word;
using BlockId = std::size_t;

enum class Type : std::uint8_t { Bits, Float };

struct Operand {
  enum class Kind : std::uint8_t {
    Number,  ///< The word `value`.
    Float,   ///< The float whose bits are `value`.
    Local,   ///< The function's local number `value`.
    Slot,    ///< The unit's constant number `value`.
  };
  Kind kind = Kind::Number;
  Word value = 0;

  bool operator==(const Operand&) const = default;
};

inline Operand number(Word value) { return {Operand::Kind::Number, value}; }

/// The fields of abi::Registers.
enum class Register : std::uint8_t {
  HeapTop,
  HeapLimit,
  StackLimit,
  Reductions,
  ReductionLimit,
  Woken,
  Priority,
  VectorClass,
  StringClass
};

enum class Op : std::uint8_t {
  Move,
  // On two words. Division is signed, and its divisor is neither 0 nor -1. A shift count is below 64.
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  ShortDivide,  ///< Of the low 32 bits, unsigned.
  ShortRemainder,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRightSigned,
  ShiftRightUnsigned,
  FloatAdd,
  FloatSubtract,
  FloatMultiply,
  FloatDivide,
  FloatNegate,
  Math,      ///< The <math.h> function named by the Operator `detail`.
  ToFloat,   ///< From a signed word.
  Truncate,  ///< To a signed word, which the float must fit.
  FloatFromBits,
  FloatToBits,
  Load,             ///< The word `detail` bytes from operand 0.
  LoadByte,         ///< The same for a byte.
  Store,            ///< Operand 1, at `detail` bytes from operand 0.
  Allocate,         ///< The address of `detail` new words. It never fails and never collects.
  Read,             ///< The Register `detail`.
  CountReductions,  ///< Adds `detail`.
  StackPointer,
  ReadSpilled,    ///< Argument `detail`.
  Spill,          ///< Operand 0, as argument `detail`.
  Call,           ///< The unit's function `detail`.
  CallHelper,     ///< kHelpers[detail].
  CallPredicate,  ///< The Predicate in operand 0, with the register arguments that follow.
};

struct Instruction {
  Op op = Op::Move;
  std::optional<Operand> result;
  std::vector<Operand> operands;
  std::int64_t detail = 0;
  std::uint32_t line = 0;  ///< In the function's file.
};

enum class Relation : std::uint8_t {
  Equal,
  Less,
  Below,
  FloatLess,
  FloatLessOrEqual,
  FloatEqual
};  // Below is unsigned.
enum class Odds : std::uint8_t { Even, Likely, Unlikely };

struct Terminator {
  enum class Kind : std::uint8_t {
    Return,   ///< With operand 0, if there is one.
    Jump,     ///< To target 0.
    Branch,   ///< To target 0 if the two operands are in `relation`, else to target 1.
    Switch,   ///< To target i if operand 0 is key i, else to the last target.
    InlineC,  ///< Runs `code` on the operands, which are locals. Goes to target 0, or to 1 from `goto %f`.
  };
  Kind kind = Kind::Return;
  std::vector<Operand> operands;
  std::vector<BlockId> targets;
  Relation relation = Relation::Equal;
  Odds odds = Odds::Even;
  std::vector<Word> keys;
  std::string code;
};

struct Block {
  std::vector<Instruction> instructions;
  Terminator terminator;
};

struct Function {
  std::string name;  ///< A C identifier, unique in the unit.
  std::string file;
  std::uint32_t line = 0;
  std::size_t parameters = 0;  ///< The first locals.
  bool has_result = false;
  bool prefers_inlining = false;
  /// Not to be optimised: it is for the tracer, or so long that the time, which is quadratic, would tell.
  bool is_plain = false;
  std::vector<Type> locals;
  std::vector<Block> blocks;  ///< It starts at the first, which nothing jumps to.
};

struct Unit {
  std::vector<Function> functions;
  std::size_t entries = 0;  ///< The first functions, which are abi::Code for the image's definitions.
  std::size_t slots = 0;
  std::string image;
  std::vector<std::string> inline_preludes;
  bool has_inline_c = false;
};

struct Helper {
  std::string_view name;
  std::size_t arguments;
  bool has_result;
};

#define KL1_DESCRIBE_HELPER(name, arguments, result) {#name, arguments, (result) != 0},
inline constexpr Helper kHelpers[] = {KL1_HELPERS(KL1_DESCRIBE_HELPER)};
#undef KL1_DESCRIBE_HELPER

}  // namespace kl1::ir
