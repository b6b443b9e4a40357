// Arithmetic goals whose operands came late, and the methods of floats.
//
// The expression of such a goal is a constant made of numbers, `{I}` for the goal's argument I, and
// `{Operator, Operands...}`. Argument 0 is the result.
#include "library/builtins/numbers.hpp"

#include <array>
#include <cmath>
#include <functional>

#include "core/scheduler/wakeups.hpp"
#include "core/term/arithmetic.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "library/predicates.hpp"
#include "syntax/number_text.hpp"
#include "syntax/spelling.hpp"

namespace kl1 {
namespace {

std::int64_t apply(Operator op, std::int64_t left, std::int64_t right) {
  const auto bits = static_cast<std::uint64_t>(left);
  const auto count = static_cast<std::uint64_t>(right);
  if ((op == Operator::Divide || op == Operator::Modulo) && right == 0) throw Fault("division by zero");
  switch (op) {
    case Operator::Add: return left + right;
    case Operator::Subtract: return left - right;
    case Operator::Multiply: return static_cast<std::int64_t>(bits * count);
    case Operator::Divide: return left / right;
    case Operator::Modulo: return left % right;
    case Operator::And: return left & right;
    case Operator::Or: return left | right;
    case Operator::Xor: return left ^ right;
    case Operator::ShiftLeft: return static_cast<std::int64_t>(bits << (count & kShiftMask));
    case Operator::ShiftRight: return left >> (count & kShiftMask);
    case Operator::Negate: return -left;
    case Operator::Complement: return ~left;
    default: return left;
  }
}

double apply(Operator op, double left, double right) {
  switch (op) {
    case Operator::FloatAdd: return left + right;
    case Operator::FloatSubtract: return left - right;
    case Operator::FloatMultiply: return left * right;
    case Operator::FloatDivide: return left / right;
    case Operator::FloatNegate: return -left;
    case Operator::Pow: return right == 2 ? left * left : std::pow(left, right);  // As compiled code does.
    case Operator::Sin: return std::sin(left);
    case Operator::Cos: return std::cos(left);
    case Operator::Tan: return std::tan(left);
    case Operator::Asin: return std::asin(left);
    case Operator::Acos: return std::acos(left);
    case Operator::Atan: return std::atan(left);
    case Operator::Sinh: return std::sinh(left);
    case Operator::Cosh: return std::cosh(left);
    case Operator::Tanh: return std::tanh(left);
    case Operator::Exp: return std::exp(left);
    case Operator::Log: return std::log(left);
    case Operator::Sqrt: return std::sqrt(left);
    case Operator::Ceil: return std::ceil(left);
    case Operator::Floor: return std::floor(left);
    default: return left;
  }
}

std::int64_t truncate(double value) {
  return std::fabs(value) < kTruncationLimit ? Term::integer(static_cast<std::int64_t>(value)).as_integer()
                                             : 0;
}

bool is_operation(Term expression) { return expression.has_functor() && expression.functor().arity() > 1; }
Operator operator_of(Term operation) { return static_cast<Operator>(operation.argument(0).as_integer()); }

Term operand_of(Term leaf, std::span<const Term> arguments) {
  return leaf.has_functor() ? arguments[static_cast<std::size_t>(leaf.argument(0).as_integer())] : leaf;
}

double evaluate_float(const Call& call, Term expression);

std::int64_t evaluate_integer(const Call& call, Term expression) {
  if (!is_operation(expression)) {
    const Term operand = operand_of(expression, call.arguments());
    if (operand.is_integer()) return operand.as_integer();
    throw Fault(describe(call.heap(), operand) + " is not an integer" +
                (operand.is_float() ? "; floats need $:=" : ""));
  }
  const Operator op = operator_of(expression);
  if (op == Operator::Truncate) return truncate(evaluate_float(call, expression.argument(1)));
  const std::int64_t left = evaluate_integer(call, expression.argument(1));
  const std::int64_t right = info(op).arity == 2 ? evaluate_integer(call, expression.argument(2)) : 0;
  return Term::integer(apply(op, left, right)).as_integer();
}

double evaluate_float(const Call& call, Term expression) {
  if (!is_operation(expression)) {
    const Term operand = operand_of(expression, call.arguments());
    if (operand.is_float()) return operand.as_float();
    throw Fault(describe(call.heap(), operand) + " is not a float" +
                (operand.is_integer() ? "; float(X) converts one" : ""));
  }
  const Operator op = operator_of(expression);
  if (op == Operator::ToFloat) return static_cast<double>(evaluate_integer(call, expression.argument(1)));
  const double left = evaluate_float(call, expression.argument(1));
  return apply(op, left, info(op).arity == 2 ? evaluate_float(call, expression.argument(2)) : 0);
}

template <Number Result>
Progress assign(Call& call) {
  for (const Term operand : call.arguments().subspan(1)) {
    if (operand.is_variable()) return Progress::wait(operand);
  }
  const Term expression = call.node().callee->constant;
  return call.answer(0, Result == Number::Integer ? Term::integer(evaluate_integer(call, expression))
                                                  : call.heap().real(evaluate_float(call, expression)));
}

/// The value of an expression on integers, whose arguments are dereferenced. abi::kGuardFailed if it needs
/// anything else, or divides by zero.
Term try_evaluating(Term expression, const Term* arguments);

[[gnu::always_inline]] inline Term try_operand(Term expression, const Term* arguments) {
  if (!expression.has_functor()) return expression;
  return is_operation(expression) ? try_evaluating(expression, arguments)
                                  : arguments[expression.argument(0).as_integer()];
}

[[gnu::flatten]] Term try_evaluating(Term expression, const Term* arguments) {
  const Operator op = operator_of(expression);
  const Term left = try_operand(expression.argument(1), arguments);
  const Term right =
      expression.functor().arity() > 2 ? try_operand(expression.argument(2), arguments) : Term();
  if (!left.is_integer() || !right.is_integer() || op >= Operator::Truncate ||
      (right == Term() && (op == Operator::Divide || op == Operator::Modulo)))
    return Term::from_bits(abi::kGuardFailed);
  return Term::integer(apply(op, left.as_integer(), right.as_integer()));
}

/// The same for floats, without conversions.
bool try_evaluating_float(Term expression, const Term* arguments, double& value) {
  if (!is_operation(expression)) {
    const Term operand = try_operand(expression, arguments);
    if (operand.is_float()) value = operand.as_float();
    return operand.is_float();
  }
  const Operator op = operator_of(expression);
  double right = 0;
  if (op == Operator::ToFloat || !try_evaluating_float(expression.argument(1), arguments, value) ||
      (expression.functor().arity() > 2 && !try_evaluating_float(expression.argument(2), arguments, right)))
    return false;
  value = apply(op, value, right);
  return true;
}

/// Gives the value for a result that is unbound, or kNoGoal once the goal has suspended, or else an atom.
template <Number Result>
[[gnu::noinline]] Term try_assigning(Node& node, Word result, Word first, Word second, Word third,
                                     Word fourth) {
  const Predicate& site = *node.callee;
  std::array arguments{Term::from_bits(result), Term::from_bits(first), Term::from_bits(second),
                       Term::from_bits(third), Term::from_bits(fourth)};
  if (site.arity > arguments.size() || node.must_yield() || !can_take_any(arguments[0].deref()))
    return Term::nil();
  for (std::size_t index = 1; index < site.arity; ++index) {
    arguments[index] = arguments[index].deref();
    if (!arguments[index].is_variable()) continue;
    Wakeups::suspend_new(node, site, std::span(arguments).first(site.arity), arguments[index]);
    return kNoGoal;
  }
  if (double real = 0; Result == Number::Float)
    return try_evaluating_float(site.constant, arguments.data(), real) ? node.heap().real(real) : Term::nil();
  const Term value = try_operand(site.constant, arguments.data());
  return value.is_integer() ? value : Term::nil();
}

/// Arithmetic with up to four operands, which are late more often than any other input.
template <Number Result>
void enter_assignment(abi::Registers* registers, Word result, Word first, Word second, Word third,
                      Word fourth) {
  Node& node = Node::of(registers);
  const Term value = try_assigning<Result>(node, result, first, second, third, fourth);
  if (value.is_integer() || value.is_float()) {
    ++node.reductions;
    return Wakeups::unify_and_run(node, Term::from_bits(result), value, reinterpret_cast<Word>(node.callee));
  }
  if (value != kNoGoal) return Operation::enter(registers, result, first, second, third, fourth);
  if (node.woken != abi::kNoGoal) node.run_woken();
}

std::string expression_text(Heap& heap, Term expression, std::span<const Term> arguments, int depth) {
  constexpr int kDeepestShown = 6;
  if (!is_operation(expression)) return describe(heap, operand_of(expression, arguments));
  if (depth > kDeepestShown) return "...";
  const OperatorInfo& op = info(operator_of(expression));
  const std::string name(op.name);
  if (op.arity == 1)
    return name + '(' + expression_text(heap, expression.argument(1), arguments, depth + 1) + ')';
  const std::string left = expression_text(heap, expression.argument(1), arguments, depth + 1);
  const std::string right = expression_text(heap, expression.argument(2), arguments, depth + 1);
  if (name == "pow") return "pow(" + left + ", " + right + ')';
  const std::string text = left + ' ' + name + ' ' + right;
  return depth == 0 ? text : '(' + text + ')';
}

template <Operator Op>
constexpr Operation float_method(std::string_view name = info(Op).name) {
  return {name, info(Op).arity == 2 ? "ff?" : "f?", [](Call& call) {
            const double right = info(Op).arity == 2 ? call[1].as_float() : 0;
            return call.answer(info(Op).arity, call.heap().real(apply(Op, call[0].as_float(), right)));
          }};
}

template <class Relation>
constexpr Operation float_test(std::string_view name) {
  return {name, "ff", [](Call& call) {
            return Relation()(call[0].as_float(), call[1].as_float()) ? Progress::done() : call.reject();
          }};
}

Progress new_float(Call& call) {
  if (call[1].is_integer()) return call.answer(0, call.heap().real(static_cast<double>(call.integer(1))));
  if (!is_string(call[1]))
    throw Fault(describe(call.heap(), call[1]) + " is neither an integer nor a string");
  const std::variant<double, syntax::BadNumber> value = syntax::read_float(call.string(1));
  if (const double* real = std::get_if<double>(&value)) return call.answer(0, call.heap().real(*real));
  throw Fault(describe(call.heap(), call[1]) +
              (std::get<syntax::BadNumber>(value) == syntax::BadNumber::TooLarge
                   ? " is too large for a float"
                   : " does not spell a number"));
}

}  // namespace

Term apply_operator(Heap& heap, Operator op, Term left, Term right) {
  if (op == Operator::Truncate) return Term::integer(truncate(left.as_float()));
  if (op == Operator::ToFloat) return heap.real(static_cast<double>(left.as_integer()));
  return info(op).result == Number::Integer ? Term::integer(apply(op, left.as_integer(), right.as_integer()))
                                            : heap.real(apply(op, left.as_float(), right.as_float()));
}

std::string describe_arithmetic(Heap& heap, const Predicate& predicate, std::span<const Term> arguments) {
  return describe(heap, arguments[0]) + ' ' + std::string(predicate.name.name()) + ' ' +
         expression_text(heap, predicate.constant, arguments, 0);
}

const Operations& float_methods() {
  using enum Operator;
  static const Operations methods{
      float_method<FloatAdd>("add"),
      float_method<FloatSubtract>("subtract"),
      float_method<FloatMultiply>("multiply"),
      float_method<FloatDivide>("divide"),
      float_method<Pow>(),
      float_method<Sin>(),
      float_method<Cos>(),
      float_method<Tan>(),
      float_method<Asin>(),
      float_method<Acos>(),
      float_method<Atan>(),
      float_method<Sinh>(),
      float_method<Cosh>(),
      float_method<Tanh>(),
      float_method<Exp>(),
      float_method<Log>(),
      float_method<Sqrt>(),
      float_method<Ceil>(),
      float_method<Floor>(),
      float_method<FloatNegate>("minus"),
      {"int", "f?", [](Call& call) { return call.answer(1, Term::integer(truncate(call[0].as_float()))); }},
      {"print", "f?", [](Call& call) {
         return call.answer(1, make_string(call.heap(), syntax::spell_float(call[0].as_float())));
       }}};
  return methods;
}

const Operations& float_guard_methods() {
  static const Operations methods{{"float", "f", [](Call& /*call*/) { return Progress::done(); }},
                                  float_test<std::less<>>("less_than"),
                                  float_test<std::less_equal<>>("not_greater_than"),
                                  float_test<std::greater_equal<>>("not_less_than"),
                                  float_test<std::greater<>>("greater_than"),
                                  float_test<std::equal_to<>>("equal"),
                                  float_test<std::not_equal_to<>>("not_equal")};
  return methods;
}

void add_number_predicates(Library& library) {
  library.add("builtin", {{":=", "?*", assign<Number::Integer>, nullptr, enter_assignment<Number::Integer>},
                          {"$:=", "?*", assign<Number::Float>, nullptr, enter_assignment<Number::Float>}});
  library.add("new", {{"float", "?+", new_float}});
}

}  // namespace kl1

kl1::Word kl1_new_float(kl1::abi::Registers* registers, kl1::Word source_bits) {
  const kl1::Term source = kl1::Term::from_bits(source_bits).deref();
  if (!source.is_integer()) return kl1::abi::kGuardFailed;
  return kl1::Node::of(registers).heap().real(static_cast<double>(source.as_integer())).bits();
}
