#include "lower/unification.hpp"

namespace kl1::lower {
namespace {

void bind_to_value(TermBuilder& builder, Operand variable, Operand value, BlockId slow) {
  builder.leave_unless(builder.has_tag(variable, abi::kVariableTag), slow);
  builder.leave_unless(equal(builder.load(variable, abi::kVariableTag, 0), variable), slow, Odds::Even);
  builder.store(variable, abi::kVariableTag, 0, value);
}

/// The other term may be a variable too, as when the end of a difference list is passed along.
void bind_to_any(TermBuilder& builder, Operand first, Operand other, BlockId slow, BlockId done) {
  const BlockId bound = builder.block();
  const BlockId plain = builder.block();
  const BlockId binds = builder.block();
  const Operand variable = builder.copy(first);
  builder.leave_unless(builder.has_tag(variable, abi::kVariableTag), bound);
  const Operand content = builder.load(variable, abi::kVariableTag, 0);
  builder.leave_if(equal(content, variable), plain);
  builder.leave_unless(builder.has_tag(content, abi::kVariableTag), slow, Odds::Even);
  builder.move(variable, content);
  builder.branch(equal(builder.load(variable, abi::kVariableTag, 0), variable), plain, slow);

  builder.enter(bound);
  builder.branch(equal(variable, other), done, slow);

  // Another variable might lead back to this one, unless it is unbound. The newer then refers to the older,
  // so that passing one along does not make a chain.
  builder.enter(plain);
  builder.leave_unless(builder.has_tag(other, abi::kVariableTag), binds, Odds::Even);
  builder.leave_unless(equal(builder.load(other, abi::kVariableTag, 0), other), slow);
  builder.leave_if(below(other, variable), binds);
  builder.store(other, abi::kVariableTag, 0, variable);
  builder.jump(done);
  builder.enter(binds);
  builder.store(variable, abi::kVariableTag, 0, other);
}

}  // namespace

void lower_unification(TermBuilder& builder, Datum left, Datum right, Operand site, bool runs_woken) {
  if (left.type != Type::Any && right.type == Type::Any) std::swap(left, right);
  const Operand variable = builder.term(left);
  const Operand value = builder.term(right);
  const BlockId slow = builder.block("slow");
  const BlockId done = builder.block();
  const bool binds_inline = left.type == Type::Any && !builder.is_compact();
  if (binds_inline && right.type == Type::Any) bind_to_any(builder, variable, value, slow, done);
  if (binds_inline && right.type != Type::Any) bind_to_value(builder, variable, value, slow);
  builder.jump(binds_inline ? done : slow);
  builder.enter(slow);
  builder.call_helper(runs_woken ? "unify_and_run" : "unify", {variable, value, site});
  builder.jump(done);
  builder.enter(done);
}

void lower_run_woken(TermBuilder& builder) {
  const BlockId done = builder.block();
  builder.leave_if(equal(builder.read(ir::Register::Woken), number(abi::kNoGoal)), done, Odds::Likely);
  builder.call_helper("run_woken", {});
  builder.jump(done);
  builder.enter(done);
}

}  // namespace kl1::lower
