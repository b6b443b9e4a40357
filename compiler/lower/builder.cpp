#include "lower/builder.hpp"

#include <algorithm>
#include <stdexcept>

namespace kl1::lower {

Operand Builder::local(ir::Type type) {
  function_.locals.push_back(type);
  return {Operand::Kind::Local, function_.locals.size() - 1};
}

BlockId Builder::block(std::string_view role) {
  function_.blocks.push_back({.role = role});
  return function_.blocks.size() - 1;
}

ir::Type Builder::result_type(Op op, const std::vector<Operand>& operands) const {
  if (op == Op::Move) {
    if (operands[0].kind == Operand::Kind::Local) return function_.locals[operands[0].value];
    return operands[0].kind == Operand::Kind::Float ? ir::Type::Float : ir::Type::Bits;
  }
  return (op >= Op::FloatAdd && op <= Op::ToFloat) || op == Op::FloatFromBits ? ir::Type::Float
                                                                              : ir::Type::Bits;
}

Operand Builder::compute(Op op, std::vector<Operand> operands, std::int64_t detail) {
  const Operand result = local(result_type(op, operands));
  function_.blocks[current_].instructions.push_back({op, result, std::move(operands), detail, line_});
  return result;
}

void Builder::perform(Op op, std::vector<Operand> operands, std::int64_t detail) {
  function_.blocks[current_].instructions.push_back({op, std::nullopt, std::move(operands), detail, line_});
}

void Builder::move(Operand to, Operand from) {
  if (to != from) function_.blocks[current_].instructions.push_back({Op::Move, to, {from}, 0, line_});
}

Operand Builder::call_helper(std::string_view name, std::vector<Operand> arguments) {
  const ir::Helper* helper = std::ranges::find(ir::kHelpers, name, &ir::Helper::name);
  if (helper == std::end(ir::kHelpers) || helper->arguments != arguments.size()) {
    throw std::logic_error("bad call of the helper " + std::string(name));
  }
  if (helper->has_result)
    return compute(Op::CallHelper, std::move(arguments), helper - std::begin(ir::kHelpers));
  perform(Op::CallHelper, std::move(arguments), helper - std::begin(ir::kHelpers));
  return {};
}

void Builder::branch(const Condition& condition, BlockId yes, BlockId no, Odds odds) {
  terminate(
      {ir::Terminator::Kind::Branch, {condition.left, condition.right}, {yes, no}, condition.relation, odds});
}

void Builder::leave_if(const Condition& condition, BlockId target, Odds odds) {
  const BlockId next = block();
  branch(condition, target, next, odds);
  enter(next);
}

void Builder::leave_unless(const Condition& condition, BlockId target, Odds odds) {
  const BlockId next = block();
  branch(condition, next, target, odds);
  enter(next);
}

void Builder::finish() {
  std::vector<ir::Block>& blocks = function_.blocks;
  const auto destination = [&blocks](BlockId target) {
    // Every loop has a test or an instruction in it, so this ends.
    while (blocks[target].instructions.empty() &&
           blocks[target].terminator.kind == ir::Terminator::Kind::Jump) {
      target = blocks[target].terminator.targets[0];
    }
    return target;
  };
  const BlockId unplaced = blocks.size();
  std::vector<BlockId> places(blocks.size(), unplaced);
  std::vector<BlockId> order;
  for (std::vector<BlockId> pending{0}; !pending.empty();) {
    const BlockId id = pending.back();
    pending.pop_back();
    if (places[id] != unplaced) continue;
    places[id] = order.size();
    order.push_back(id);
    ir::Terminator& exit = blocks[id].terminator;
    for (BlockId& target : exit.targets) target = destination(target);
    if (exit.kind == ir::Terminator::Kind::Branch && exit.targets[0] == exit.targets[1])
      exit = {ir::Terminator::Kind::Jump, {}, {exit.targets[0]}};
    // A return of its own lets the back ends see a call before it as a tail call.
    if (exit.kind == ir::Terminator::Kind::Jump && blocks[exit.targets[0]].instructions.empty() &&
        blocks[exit.targets[0]].terminator.kind == ir::Terminator::Kind::Return) {
      exit = ir::Terminator(blocks[exit.targets[0]].terminator);
    }
    const auto added = pending.insert(pending.end(), exit.targets.begin(), exit.targets.end());
    if (exit.odds != Odds::Unlikely) std::reverse(added, pending.end());
  }
  std::vector<ir::Block> placed;
  placed.reserve(order.size());
  for (const BlockId id : order) {
    for (BlockId& target : blocks[id].terminator.targets) target = places[target];
    placed.push_back(std::move(blocks[id]));
  }
  blocks = std::move(placed);
}

}  // namespace kl1::lower
