#include "lower/access.hpp"

namespace kl1::lower {

void Access::give(Operand value) {
  code_.move(result_, value);
  code_.jump(done_);
}

Operand Access::require_header(Operand term, bool of_tuple, BlockId otherwise) {
  code_.leave_unless(code_.has_tag(term, abi::kFunctorTag), otherwise);
  const Operand header = code_.load(term, abi::kFunctorTag, 0);
  const Condition is_tuple = equal(
      code_.compute(Op::And, {header, number((Word{1} << abi::kArityShift) - 1)}), number(abi::kTupleName));
  if (of_tuple) {
    code_.leave_unless(is_tuple, otherwise);
  } else {
    code_.leave_if(is_tuple, otherwise, Odds::Unlikely);
  }
  return header;
}

void Access::require_class(Operand term, ir::Register type, BlockId otherwise, Odds odds) {
  code_.leave_unless(code_.has_tag(term, abi::kObjectTag), otherwise, odds);
  code_.leave_unless(equal(code_.load(term, abi::kObjectTag, 0), code_.read(type)), otherwise);
}

Operand Access::require_integer(const Datum& datum, BlockId otherwise) {
  const Operand word = code_.term(datum);
  if (datum.type != Type::Integer) code_.leave_unless(code_.is_integer(word), otherwise);
  return word;
}

Operand Access::arity_in(Operand header) {
  return code_.compute(Op::And, {code_.compute(Op::ShiftRightUnsigned,
                                               {header, number(abi::kArityShift - abi::kIntegerShift)}),
                                 number(abi::kMaxFunctorArity << abi::kIntegerShift)});
}

Operand Access::load_indexed(Operand pointer, Word tag, Word first, Operand index) {
  // A tagged index is twice the offset in bytes.
  const Operand offset = code_.compute(Op::ShiftRightUnsigned, {index, number(1)});
  return code_.load(code_.compute(Op::Add, {pointer, offset}), tag, first);
}

void Access::try_vector_element(Operand vector, const Datum& index) {
  const BlockId tuple = code_.block();
  const BlockId other = code_.block();
  const Operand position = require_integer(index, other);
  require_class(vector, ir::Register::VectorClass, tuple, Odds::Even);
  code_.leave_unless(below(position, code_.load(vector, abi::kObjectTag, abi::kVectorLengthWord)), other);
  give(load_indexed(code_.load(vector, abi::kObjectTag, abi::kVectorArrayWord), abi::kObjectTag,
                    abi::kTailWord, position));

  code_.enter(tuple);
  code_.leave_unless(below(position, arity_in(require_header(vector, true, other))), other);
  give(load_indexed(vector, abi::kFunctorTag, 1, position));
  code_.enter(other);
}

void Access::try_string_element(Operand string, const Datum& index) {
  const BlockId other = code_.block();
  const Operand position = require_integer(index, other);
  require_class(string, ir::Register::StringClass, other);
  code_.leave_unless(below(position, code_.load(string, abi::kObjectTag, abi::kTailLengthWord)), other);
  const Operand address = code_.compute(
      Op::Add, {string, code_.compute(Op::ShiftRightUnsigned, {position, number(abi::kIntegerShift)})});
  const Operand byte =
      code_.compute(Op::LoadByte, {address}, abi::kTailWord * abi::kWordBytes - abi::kObjectTag);
  give(code_.compute(Op::ShiftLeft, {byte, number(abi::kIntegerShift)}));
  code_.enter(other);
}

void Access::try_vector_size(Operand vector) {
  const BlockId tuple = code_.block();
  const BlockId other = code_.block();
  require_class(vector, ir::Register::VectorClass, tuple, Odds::Even);
  give(code_.load(vector, abi::kObjectTag, abi::kVectorLengthWord));
  code_.enter(tuple);
  give(arity_in(require_header(vector, true, other)));
  code_.enter(other);
}

void Access::try_string_size(Operand string) {
  const BlockId other = code_.block();
  require_class(string, ir::Register::StringClass, other);
  give(code_.load(string, abi::kObjectTag, abi::kTailLengthWord));
  code_.enter(other);
}

void Access::try_argument(const Datum& position, Operand term) {
  const BlockId other = code_.block();
  const Operand index =
      code_.compute(Op::Subtract, {require_integer(position, other), TermBuilder::integer(1)});
  code_.leave_unless(below(index, arity_in(require_header(term, false, other))), other);
  give(load_indexed(term, abi::kFunctorTag, 1, index));
  code_.enter(other);
}

void Access::try_name(Operand term) {
  const BlockId atomic = code_.block();
  const BlockId other = code_.block();
  code_.leave_if(code_.has_tag(term, abi::kAtomicTag), atomic);
  give(code_.compute(
      Op::And, {require_header(term, false, other), number(~(abi::kMaxFunctorArity << abi::kArityShift))}));
  code_.enter(atomic);
  give(term);
  code_.enter(other);
}

void Access::try_arity(Operand term) {
  const BlockId atomic = code_.block();
  const BlockId other = code_.block();
  code_.leave_if(code_.has_tag(term, abi::kAtomicTag), atomic);
  give(arity_in(require_header(term, false, other)));
  code_.enter(atomic);
  give(TermBuilder::integer(0));
  code_.enter(other);
}

void Access::try_order(Operand left, Operand right) {
  const BlockId other = code_.block();
  code_.leave_unless(code_.is_integer(code_.compute(Op::Or, {left, right})), other, Odds::Even);
  for (const auto& [first, second, order] : {std::tuple(left, right, -1), std::tuple(right, left, 1)}) {
    const BlockId next = code_.block();
    code_.leave_unless({ir::Relation::Less, first, second}, next, Odds::Even);
    give(TermBuilder::integer(order));
    code_.enter(next);
  }
  give(TermBuilder::integer(0));
  code_.enter(other);
}

}  // namespace kl1::lower
