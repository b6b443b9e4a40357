#include "lower/terms.hpp"

#include <bit>

namespace kl1::lower {
namespace {

using ItemKind = image::Item::Kind;

/// A larger term is copied from a template by the runtime, rather than built by code.
constexpr std::size_t kLargestBuiltInline = 128;

Operand real(double value) { return {Operand::Kind::Float, std::bit_cast<Word>(value)}; }

}  // namespace

Operand TermBuilder::allocate(std::size_t words) {
  has_allocated_ = true;
  return compute(Op::Allocate, {}, static_cast<std::int64_t>(words));
}

Operand TermBuilder::atom(const std::string& name) {
  return name == "[]" ? number(abi::kNil) : unit_.constant({{ItemKind::Atom, 0, name}});
}

Operand TermBuilder::header(const passes::Shape& shape) {
  if (shape.kind == passes::Shape::Kind::Functor)
    return unit_.constant({{ItemKind::Header, shape.number, shape.name}});
  return number(abi::kTupleName | (static_cast<Word>(shape.number) << abi::kArityShift));
}

Operand TermBuilder::new_variable() {
  const Operand cell = allocate(1);
  const Operand variable = compute(Op::Add, {cell, number(abi::kVariableTag)});
  store(cell, 0, 0, variable);
  return variable;
}

Operand TermBuilder::term(const Datum& datum) {
  if (!datum.is_unboxed) return datum.operand;
  if (datum.operand.kind == Operand::Kind::Float) {
    return unit_.constant({{ItemKind::Float, static_cast<std::int64_t>(datum.operand.value)}});
  }
  const Operand box = allocate(1);
  store(box, 0, 0, compute(Op::FloatToBits, {datum.operand}));
  return compute(Op::Add, {box, number(abi::kFloatTag)});
}

Operand TermBuilder::machine_float(const Datum& datum) {
  return datum.is_unboxed ? datum.operand
                          : compute(Op::FloatFromBits, {load(datum.operand, abi::kFloatTag, 0)});
}

void TermBuilder::add_items(const Expr& expr, image::Items& items, std::vector<const Expr*>& variables) {
  if (const std::optional<front::Name> name = front::predicate_constant(expr)) {
    items.push_back({ItemKind::Predicate, static_cast<std::int64_t>(site(*name, expr.position).value)});
    return;
  }
  for (const Expr& part : expr.args) add_items(part, items, variables);
  const auto parts = std::ssize(expr.args);
  switch (expr.kind) {
    case Expr::Kind::Variable:
      items.push_back({ItemKind::Variable, std::ssize(variables)});
      variables.push_back(&expr);
      break;
    case Expr::Kind::Atom: items.push_back({ItemKind::Atom, 0, expr.text}); break;
    case Expr::Kind::Integer: items.push_back({ItemKind::Integer, expr.integer}); break;
    case Expr::Kind::Float: items.push_back({ItemKind::Float, std::bit_cast<std::int64_t>(expr.real)}); break;
    case Expr::Kind::String: items.push_back({ItemKind::String, 0, expr.text}); break;
    case Expr::Kind::Compound: items.push_back({ItemKind::Compound, parts, expr.text}); break;
    case Expr::Kind::List: items.push_back({ItemKind::List, parts}); break;
    case Expr::Kind::Vector: items.push_back({ItemKind::Vector, parts}); break;
  }
}

Datum TermBuilder::build_from_template(const Expr& expr, const Variables& variables) {
  image::Items items;
  std::vector<const Expr*> uses;
  add_items(expr, items, uses);
  if (uses.empty()) return {unit_.constant(std::move(items)), Type::Bound};

  // Each variable is passed once, and those without a name not at all: the runtime makes them.
  std::map<std::size_t, std::int64_t> places;
  std::vector<Operand> values;
  for (image::Item& item : items) {
    if (item.kind != ItemKind::Variable) continue;
    const Expr& variable = *uses[static_cast<std::size_t>(item.number)];
    if (variable.text == "_") {
      item.number = image::kNewVariable;
      continue;
    }
    const auto [place, is_new] = places.try_emplace(front::number_of(variable), std::ssize(values));
    item.number = place->second;
    if (is_new) values.push_back(term(variables.value(variable, true).value_or(Datum())));
  }
  const Operand array = allocate(values.size());
  for (std::size_t index = 0; index < values.size(); ++index) store(array, 0, index, values[index]);
  return {call_helper("instantiate", {unit_.constant(std::move(items)), array}), Type::Bound};
}

Datum TermBuilder::build(const Expr& expr, const Variables& variables) {
  if (expr.is_variable()) return variables.value(expr, true).value_or(Datum());
  if (expr.kind == Expr::Kind::Integer) return {integer(expr.integer), Type::Integer};
  if (expr.kind == Expr::Kind::Float) return {real(expr.real), Type::Float, true};
  if (expr.kind == Expr::Kind::Atom) return {atom(expr.text), Type::Bound};
  const bool is_vector = expr.kind == Expr::Kind::Vector;
  if (passes::size_of(expr, kLargestBuiltInline) > kLargestBuiltInline || passes::is_ground(expr) ||
      (is_vector && expr.args.size() > abi::kMaxTuple)) {
    return build_from_template(expr, variables);
  }

  std::vector<std::optional<Operand>> parts;
  for (const Expr& part : expr.args) {
    const std::optional<Datum> datum =
        part.is_variable() ? variables.value(part, false) : build(part, variables);
    parts.push_back(datum ? std::optional(term(*datum)) : std::nullopt);
  }
  const std::size_t count = parts.size();
  const bool is_list = expr.kind == Expr::Kind::List;
  const Operand base = allocate(is_list ? 2 * (count - 1) : 1 + count);
  if (!is_list) {
    using enum passes::Shape::Kind;
    store(base, 0, 0, header({is_vector ? Tuple : Functor, static_cast<std::int64_t>(count), expr.text}));
  }
  for (std::size_t index = 0; index < count; ++index) {
    const Word word = is_list ? std::min(2 * index, 2 * count - 3) : index + 1;
    if (const std::optional<Operand>& part = parts[index]) {
      store(base, 0, word, *part);
    } else {
      variables.defer(expr.args[index], {base, word});
    }
    if (is_list && index + 2 < count) {
      store(base, 0, word + 1,
            compute(Op::Add, {base, number((word + 2) * abi::kWordBytes + abi::kListTag)}));
    }
  }
  return {compute(Op::Add, {base, number(is_list ? abi::kListTag : abi::kFunctorTag)}), Type::Bound};
}

Operand TermBuilder::goal_record(Operand predicate, std::span<const Operand> arguments) {
  const Operand record = allocate(abi::kGoalHeaderWords + arguments.size());
  store(record, 0, 0, predicate);
  for (std::size_t index = 0; index < arguments.size(); ++index)
    store(record, 0, abi::kGoalHeaderWords + index, arguments[index]);
  return record;
}

Condition TermBuilder::has_tag(Operand word, Word tag) {
  return equal(compute(Op::And, {word, number(abi::kTagMask)}), number(tag));
}

Condition TermBuilder::is_integer(Operand word) {
  return equal(compute(Op::And, {word, number(abi::kAtomicMask)}), number(0));
}

void TermBuilder::dereference(Operand word, BlockId unbound, BlockId bound) {
  const BlockId follow = block("deref");
  branch(has_tag(word, abi::kVariableTag), follow, bound);
  enter(follow);
  const Operand content = load(word, abi::kVariableTag, 0);
  leave_if(equal(content, word), unbound);
  leave_if(has_tag(content, abi::kGoalTag), unbound, Odds::Unlikely);
  move(word, content);
  if (!is_compact()) leave_if(has_tag(word, abi::kVariableTag), follow, Odds::Unlikely);
}

void TermBuilder::retest_through_variables(Operand word, BlockId unbound, BlockId failed,
                                           const std::function<void()>& test) {
  const BlockId follow = block("deref");
  branch(has_tag(word, abi::kVariableTag), follow, failed, Odds::Likely);
  enter(follow);
  const Operand variable = copy(word);
  const Operand content = load(variable, abi::kVariableTag, 0);
  leave_if(equal(content, variable), unbound);
  move(word, content);
  test();
  leave_if(has_tag(word, abi::kVariableTag), follow, Odds::Unlikely);
  leave_unless(has_tag(word, abi::kGoalTag), failed, Odds::Even);
  move(word, variable);
  jump(unbound);
}

Operand TermBuilder::require_bound(Operand term, BlockId otherwise) {
  const Operand word = copy(term);
  const BlockId retry = block();
  const BlockId bound = block();
  jump(retry);
  enter(retry);
  dereference(word, otherwise, bound);
  jump(is_compact() ? retry : bound);
  enter(bound);
  return word;
}

Operand TermBuilder::require_number(const Datum& datum, Number type,
                                    const std::function<BlockId()>& otherwise) {
  const bool wants_integer = type == Number::Integer;
  if (datum.type == (wants_integer ? Type::Integer : Type::Float))
    return wants_integer ? datum.operand : machine_float(datum);
  const BlockId ready = block();
  if (datum.type == Type::Integer || datum.type == Type::Float ||
      datum.operand.kind != Operand::Kind::Local) {
    jump(otherwise());
    enter(ready);
    return wants_integer ? number(0) : real(0);
  }
  const auto is_number = [&] {
    return wants_integer ? is_integer(datum.operand) : has_tag(datum.operand, abi::kFloatTag);
  };
  const BlockId retry = block();
  jump(retry);
  enter(retry);
  leave_if(is_number(), ready, Odds::Likely);
  if (is_compact()) {
    dereference(datum.operand, otherwise(), otherwise());
    jump(retry);
  } else {
    retest_through_variables(datum.operand, otherwise(), otherwise(),
                             [&] { leave_if(is_number(), ready, Odds::Likely); });
  }
  enter(ready);
  return wants_integer ? datum.operand : machine_float(datum);
}

Operand TermBuilder::truncate(Operand value) {
  const Operand result = copy(number(0));
  const BlockId done = block();
  leave_unless({ir::Relation::FloatLess, value, real(kTruncationLimit)}, done);
  leave_unless({ir::Relation::FloatLess, real(-kTruncationLimit), value}, done);
  move(result, compute(Op::ShiftLeft, {compute(Op::Truncate, {value}), number(abi::kIntegerShift)}));
  jump(done);
  enter(done);
  return result;
}

Operand TermBuilder::divide(Operand left, Operand right, bool gives_remainder) {
  const Op wide = gives_remainder ? Op::Remainder : Op::Divide;
  if (right.kind == Operand::Kind::Number || is_compact()) return compute(wide, {left, right});
  // Most operands are small, and processors divide half words faster.
  const Operand result = local();
  const BlockId large = block();
  const BlockId done = block();
  leave_unless(
      equal(compute(Op::ShiftRightUnsigned, {compute(Op::Or, {left, right}), number(32)}), number(0)), large);
  move(result, compute(gives_remainder ? Op::ShortRemainder : Op::ShortDivide, {left, right}));
  jump(done);
  enter(large);
  move(result, compute(wide, {left, right}));
  jump(done);
  enter(done);
  return result;
}

/// A square is a product, here and in the runtime: that is rounded correctly, and many times quicker.
Operand TermBuilder::power(Operand base, Operand exponent) {
  const Operand result = local(ir::Type::Float);
  const BlockId other = block();
  const BlockId done = block();
  leave_unless({ir::Relation::FloatEqual, exponent, real(2)}, other, Odds::Even);
  move(result, compute(Op::FloatMultiply, {base, base}));
  jump(done);
  enter(other);
  move(result, compute(Op::Math, {base, exponent}, static_cast<std::int64_t>(Operator::Pow)));
  jump(done);
  enter(done);
  return result;
}

Operand TermBuilder::apply(Operator op, Operand left, Operand right) {
  const auto untag = [this](Operand word) {
    return compute(Op::ShiftRightSigned, {word, number(abi::kIntegerShift)});
  };
  const auto count = [&] { return compute(Op::And, {untag(right), number(kShiftMask)}); };
  const Operand value_bits = number(~abi::kAtomicMask);
  switch (op) {
    case Operator::Add: return compute(Op::Add, {left, right});
    case Operator::Subtract: return compute(Op::Subtract, {left, right});
    case Operator::Multiply: return compute(Op::Multiply, {left, untag(right)});
    case Operator::Divide:
      return compute(Op::ShiftLeft, {divide(left, right, false), number(abi::kIntegerShift)});
    case Operator::Modulo: return divide(left, right, true);
    case Operator::And: return compute(Op::And, {left, right});
    case Operator::Or: return compute(Op::Or, {left, right});
    case Operator::Xor: return compute(Op::Xor, {left, right});
    case Operator::ShiftLeft: return compute(Op::ShiftLeft, {left, count()});
    case Operator::ShiftRight:
      return compute(Op::And, {compute(Op::ShiftRightSigned, {left, count()}), value_bits});
    case Operator::Plus:
    case Operator::FloatPlus: return left;
    case Operator::Negate: return compute(Op::Subtract, {number(0), left});
    case Operator::Complement: return compute(Op::Xor, {left, value_bits});
    case Operator::Truncate: return truncate(left);
    case Operator::FloatAdd: return compute(Op::FloatAdd, {left, right});
    case Operator::FloatSubtract: return compute(Op::FloatSubtract, {left, right});
    case Operator::FloatMultiply: return compute(Op::FloatMultiply, {left, right});
    case Operator::FloatDivide: return compute(Op::FloatDivide, {left, right});
    case Operator::FloatNegate: return compute(Op::FloatNegate, {left});
    case Operator::ToFloat: return compute(Op::ToFloat, {untag(left)});
    case Operator::Pow: return power(left, right);
    default: return compute(Op::Math, {left}, static_cast<std::int64_t>(op));
  }
}

std::vector<Operand> TermBuilder::pass(std::span<const Operand> arguments) {
  for (std::size_t index = abi::kRegisterArguments; index < arguments.size(); ++index) {
    perform(Op::Spill, {arguments[index]}, static_cast<std::int64_t>(index));
  }
  std::vector<Operand> in_registers(arguments.begin(), arguments.end());
  in_registers.resize(abi::kRegisterArguments);
  return in_registers;
}

void TermBuilder::call_predicate(Operand predicate, std::span<const Operand> arguments) {
  std::vector<Operand> operands = pass(arguments);
  operands.insert(operands.begin(), predicate);
  perform(Op::CallPredicate, std::move(operands));
}

}  // namespace kl1::lower
