#include "lower/ir.hpp"

#include <fmt/format.h>

#include <array>

namespace kl1::ir {
namespace {

constexpr auto kOps = std::to_array<OpInfo>({
    {Op::Move, "move", "*", "*"},
    {Op::Add, "add", "ww", "w"},
    {Op::Subtract, "subtract", "ww", "w"},
    {Op::Multiply, "multiply", "ww", "w"},
    {Op::Divide, "divide", "ww", "w"},
    {Op::Remainder, "remainder", "ww", "w"},
    {Op::ShortDivide, "short_divide", "ww", "w"},
    {Op::ShortRemainder, "short_remainder", "ww", "w"},
    {Op::And, "and", "ww", "w"},
    {Op::Or, "or", "ww", "w"},
    {Op::Xor, "xor", "ww", "w"},
    {Op::ShiftLeft, "shift_left", "ww", "w"},
    {Op::ShiftRightSigned, "shift_right_signed", "ww", "w"},
    {Op::ShiftRightUnsigned, "shift_right_unsigned", "ww", "w"},
    {Op::FloatAdd, "float_add", "ff", "f"},
    {Op::FloatSubtract, "float_subtract", "ff", "f"},
    {Op::FloatMultiply, "float_multiply", "ff", "f"},
    {Op::FloatDivide, "float_divide", "ff", "f"},
    {Op::FloatNegate, "float_negate", "f", "f"},
    {Op::Math, "math", "*", "f"},
    {Op::ToFloat, "to_float", "w", "f"},
    {Op::Truncate, "truncate", "f", "w"},
    {Op::FloatFromBits, "float_from_bits", "w", "f"},
    {Op::FloatToBits, "float_to_bits", "f", "w"},
    {Op::Load, "load", "w", "w"},
    {Op::LoadByte, "load_byte", "w", "w"},
    {Op::Store, "store", "ww", ""},
    {Op::Allocate, "allocate", "", "w"},
    {Op::Read, "read", "", "w"},
    {Op::CountReductions, "count_reductions", "", ""},
    {Op::StackPointer, "stack_pointer", "", "w"},
    {Op::Reserve, "reserve", "", "w"},
    {Op::ReadSpilled, "read_spilled", "", "w"},
    {Op::Spill, "spill", "w", ""},
    {Op::Call, "call", "*", "*"},
    {Op::CallHelper, "call_helper", "*", "*"},
    {Op::CallPredicate, "call_predicate", "*", ""},
});

constexpr bool lists_every_op_in_order() {
  for (std::size_t index = 0; index < kOps.size(); ++index) {
    if (kOps[index].op != static_cast<Op>(index)) return false;
  }
  return kOps.back().op == Op::CallPredicate;
}
static_assert(lists_every_op_in_order());

}  // namespace

const OpInfo& op_info(Op op) { return kOps.at(static_cast<std::size_t>(op)); }

std::string block_name(const Function& function, BlockId block) {
  return fmt::format("{}{}", block < function.blocks.size() ? function.blocks[block].role : kNoRole, block);
}

std::string local_name(const Function& function, std::size_t local) {
  const bool is_float = local < function.locals.size() && function.locals[local] == Type::Float;
  return fmt::format("{}{}", is_float ? 'f' : local < function.parameters ? 'a' : 'w', local);
}

}  // namespace kl1::ir
