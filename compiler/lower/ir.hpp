// The low-level IR: words, loads, stores, branches and calls. All of KL1's meaning is settled before it, and
// the back ends only spell it. Locals are mutable, and every function has the node's registers at hand.
// A local must be assigned on every path before it is read. verify.hpp checks the rules given here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/abi.hpp"
#include "kl1/generated.hpp"
#include "syntax/expr.hpp"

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
inline constexpr std::string_view kRegisterNames[] = {"heap_top",   "heap_limit",      "stack_limit",
                                                      "reductions", "reduction_limit", "woken",
                                                      "priority",   "vector_class",    "string_class"};
static_assert(std::size(kRegisterNames) == static_cast<std::size_t>(Register::StringClass) + 1);

/// A and B are an instruction's operands 0 and 1. They and the result are words, unless floats are mentioned.
/// Arithmetic on words wraps.
enum class Op : std::uint8_t {
  Move,  ///< A, which may be a word or a float.

  Add,                 ///< A + B.
  Subtract,            ///< A - B.
  Multiply,            ///< A * B.
  Divide,              ///< A / B, signed and rounded towards zero. B is neither 0 nor -1.
  Remainder,           ///< What Divide leaves, with the sign of A.
  ShortDivide,         ///< A / B on their low 32 bits, unsigned. Those of B are not 0.
  ShortRemainder,      ///< What ShortDivide leaves.
  And,                 ///< A & B.
  Or,                  ///< A | B.
  Xor,                 ///< A ^ B.
  ShiftLeft,           ///< A << B. In every shift B is below 64.
  ShiftRightSigned,    ///< A >> B, filling with the sign bit.
  ShiftRightUnsigned,  ///< A >> B, filling with zeros.

  FloatAdd,       ///< A + B on floats.
  FloatSubtract,  ///< A - B on floats.
  FloatMultiply,  ///< A * B on floats. It is never fused with an addition.
  FloatDivide,    ///< A / B on floats.
  FloatNegate,    ///< -A on a float.
  Math,           ///< The <math.h> function that the Operator `detail` names, on one float or two.
  ToFloat,        ///< The float nearest to the signed word A.
  Truncate,       ///< The float A rounded towards zero, as a signed word, which it must fit.
  FloatFromBits,  ///< The float whose bits are A.
  FloatToBits,    ///< The bits of the float A.

  Load,      ///< The word at the address A + `detail`.
  LoadByte,  ///< The unsigned byte at the address A + `detail`.
  Store,     ///< Writes B at the address A + `detail`. No result.
  Allocate,  ///< The address of `detail` new words. It never fails and never collects.

  Read,             ///< The node's Register `detail`.
  CountReductions,  ///< Adds `detail`, which may be negative, to the node's reductions. No result.
  StackPointer,     ///< The native stack pointer, to compare with Register::StackLimit.
  Reserve,          ///< The address of `detail` words of the native stack. Only in the first block.
  ReadSpilled,      ///< Argument `detail`, which the caller left in the node.
  Spill,            ///< Leaves A in the node as argument `detail` of the next call. No result.

  Call,           ///< Calls the unit's function `detail`. It has a result just if that function has.
  CallHelper,     ///< Calls the runtime's kHelpers[detail]. It has a result just if that helper has.
  CallPredicate,  ///< Calls the Predicate A with the abi::kRegisterArguments operands after A. No result.
};

/// An operation's name and types. A type is 'w' for a word or 'f' for a float; "*" is left to the verifier.
struct OpInfo {
  Op op;
  std::string_view name;
  std::string_view operands;
  std::string_view result;  ///< Empty if it has none.
};

const OpInfo& op_info(Op op);

struct Instruction {
  Op op = Op::Move;
  std::optional<Operand> result;
  std::vector<Operand> operands;
  std::int64_t detail = 0;
  std::uint32_t line = 0;  ///< In the function's file.
};

enum class Relation : std::uint8_t {
  Equal,
  Less,       ///< Signed.
  Below,      ///< Unsigned.
  FloatLess,  ///< Like the next two, it is false if either float is a NaN.
  FloatLessOrEqual,
  FloatEqual,
};

/// Of a branch's going to target 0.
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
  syntax::Position position;  ///< Of the string that holds `code`.
};

inline constexpr std::string_view kNoRole = "b";
/// Of the block where a general version calls a special one of its own predicate.
inline constexpr std::string_view kSpecialRole = "special";

struct Block {
  std::vector<Instruction> instructions;
  Terminator terminator;
  std::string_view role = kNoRole;  ///< A literal that starts its name in dumps and errors.

  /// Whether it calls the runtime for an unusual case, and then rejoins the usual path.
  [[nodiscard]] bool is_detour() const {
    return (role == "slow" || role == "unbound") && terminator.kind != Terminator::Kind::Return;
  }
};

struct Function {
  std::string name;    ///< A C identifier, unique in the unit.
  std::string origin;  ///< Which version of which predicate it is, for dumps.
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

/// From `:- inline`.
struct InlinePrelude {
  std::string code;
  std::string file;
  syntax::Position position;  ///< Of the string that holds `code`.
};

struct Unit {
  std::vector<Function> functions;
  std::size_t entries = 0;  ///< The first functions, which are abi::Code for the image's definitions.
  std::size_t slots = 0;
  std::string image;
  std::vector<InlinePrelude> inline_preludes;
  bool has_inline_c = false;
};

/// Names for dumps and errors. They end with the number, and serve even if that is out of range.
std::string block_name(const Function& function, BlockId block);
std::string local_name(const Function& function, std::size_t local);

struct Helper {
  std::string_view name;
  std::size_t arguments;
  bool has_result;
};

#define KL1_DESCRIBE_HELPER(name, arguments, result) {#name, arguments, (result) != 0},
inline constexpr Helper kHelpers[] = {KL1_HELPERS(KL1_DESCRIBE_HELPER)};
#undef KL1_DESCRIBE_HELPER

}  // namespace kl1::ir
