// The operators of `:=` and `$:=`. The compiler turns them into machine operations; the runtime evaluates
// an expression itself only when an operand came late or is wrong.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace kl1 {

enum class Number : std::uint8_t { Integer, Float };

enum class Operator : std::uint8_t {
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  Plus,
  Negate,
  Complement,
  Truncate,
  FloatAdd,
  FloatSubtract,
  FloatMultiply,
  FloatDivide,
  FloatPlus,
  FloatNegate,
  ToFloat,
  // The rest are named as in <math.h>.
  Pow,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
  Exp,
  Log,
  Sqrt,
  Ceil,
  Floor,
};

struct OperatorInfo {
  std::string_view name;
  std::size_t arity;
  Number result = Number::Float;
  Number operands = result;
};

inline constexpr auto kOperators = std::to_array<OperatorInfo>({
    {"+", 2, Number::Integer},
    {"-", 2, Number::Integer},
    {"*", 2, Number::Integer},
    {"/", 2, Number::Integer},
    {"mod", 2, Number::Integer},
    {"/\\", 2, Number::Integer},
    {"\\/", 2, Number::Integer},
    {"xor", 2, Number::Integer},
    {"<<", 2, Number::Integer},
    {">>", 2, Number::Integer},
    {"+", 1, Number::Integer},
    {"-", 1, Number::Integer},
    {"\\", 1, Number::Integer},
    {"int", 1, Number::Integer, Number::Float},
    {"+", 2},
    {"-", 2},
    {"*", 2},
    {"/", 2},
    {"+", 1},
    {"-", 1},
    {"float", 1, Number::Float, Number::Integer},
    {"pow", 2},
    {"sin", 1},
    {"cos", 1},
    {"tan", 1},
    {"asin", 1},
    {"acos", 1},
    {"atan", 1},
    {"sinh", 1},
    {"cosh", 1},
    {"tanh", 1},
    {"exp", 1},
    {"log", 1},
    {"sqrt", 1},
    {"ceil", 1},
    {"floor", 1},
});
static_assert(kOperators.size() == static_cast<std::size_t>(Operator::Floor) + 1);

constexpr const OperatorInfo& info(Operator op) { return kOperators[static_cast<std::size_t>(op)]; }

/// Whether IEEE 754 fixes every bit of an operator's result. A compiler must leave the others to the C
/// library: folding or rewriting them, as pow(8, x) to exp2(3 * x), changes the last bit.
constexpr bool is_exact(Operator op) { return op < Operator::Pow || op >= Operator::Sqrt; }

/// A shift count is taken modulo 64, as in KLIC.
inline constexpr std::uint64_t kShiftMask = 63;
/// `int(X)` is 0 unless the size of X is below this.
inline constexpr double kTruncationLimit = 0x1p63;

}  // namespace kl1
