// Appends instructions and blocks to an IR function.
#pragma once

#include <string_view>
#include <vector>

#include "lower/ir.hpp"

namespace kl1::lower {

using abi::Word;
using ir::BlockId;
using ir::number;
using ir::Odds;
using ir::Op;
using ir::Operand;

struct Condition {
  ir::Relation relation;
  Operand left;
  Operand right;
};

inline Condition equal(Operand left, Operand right) { return {ir::Relation::Equal, left, right}; }
inline Condition below(Operand left, Operand right) { return {ir::Relation::Below, left, right}; }

class Builder {
 public:
  explicit Builder(ir::Function& function) : function_(function) { block("entry"); }

  Operand local(ir::Type type = ir::Type::Bits);
  BlockId block(std::string_view role = ir::kNoRole);
  /// Makes a block the one that is added to.
  void enter(BlockId block) { current_ = block; }
  [[nodiscard]] BlockId current() const { return current_; }

  /// The line of source that the next instructions come from.
  void set_line(std::uint32_t line) { line_ = line; }

  /// Gives a new local with the result.
  Operand compute(Op op, std::vector<Operand> operands, std::int64_t detail = 0);
  void perform(Op op, std::vector<Operand> operands, std::int64_t detail = 0);
  void move(Operand to, Operand from);
  /// A new local with the same value, which may then be changed.
  Operand copy(Operand from) { return compute(Op::Move, {from}); }
  Operand read(ir::Register field) { return compute(Op::Read, {}, static_cast<std::int64_t>(field)); }
  /// Word `index` of what a pointer with the given tag refers to.
  Operand load(Operand pointer, Word tag, Word index) {
    return compute(Op::Load, {pointer}, offset(tag, index));
  }
  void store(Operand pointer, Word tag, Word index, Operand value) {
    perform(Op::Store, {pointer, value}, offset(tag, index));
  }
  /// Gives its result, if it has one.
  Operand call_helper(std::string_view name, std::vector<Operand> arguments);

  void terminate(ir::Terminator terminator) { function_.blocks[current_].terminator = std::move(terminator); }
  void jump(BlockId target) { terminate({ir::Terminator::Kind::Jump, {}, {target}}); }
  void branch(const Condition& condition, BlockId yes, BlockId no, Odds odds = Odds::Even);
  /// These go on in a new block. The odds are those of the condition.
  void leave_if(const Condition& condition, BlockId target, Odds odds = Odds::Even);
  void leave_unless(const Condition& condition, BlockId target, Odds odds = Odds::Likely);

  /// Drops the blocks that cannot be reached and those that only jump, and orders the rest as they are
  /// reached.
  void finish();

 private:
  static std::int64_t offset(Word tag, Word index) {
    return static_cast<std::int64_t>(index * abi::kWordBytes - tag);
  }
  [[nodiscard]] ir::Type result_type(Op op, const std::vector<Operand>& operands) const;

  ir::Function& function_;
  BlockId current_ = 0;
  std::uint32_t line_ = 0;
};

}  // namespace kl1::lower
