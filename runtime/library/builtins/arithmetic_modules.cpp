// The modules in which KLIC has each arithmetic operator as a predicate.
#include "kl1/node.hpp"
#include "library/builtins/numbers.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

template <Operator Op>
constexpr Operation operator_predicate(std::string_view name) {
  constexpr bool kIsBinary = info(Op).arity == 2;
  const std::string_view on_integers = kIsBinary ? "ii?" : "i?";
  const std::string_view on_floats = kIsBinary ? "ff?" : "f?";
  return {name, info(Op).operands == Number::Integer ? on_integers : on_floats, [](Call& call) {
            return call.answer(info(Op).arity,
                               apply_operator(call.heap(), Op, call[0], call[info(Op).arity - 1]));
          }};
}

}  // namespace

void add_arithmetic_modules(Library& library) {
  using enum Operator;
  library.add(
      "integer_arithmetics",
      {operator_predicate<Add>("add"), operator_predicate<Subtract>("subtract"),
       operator_predicate<Multiply>("multiply"), operator_predicate<Divide>("divide"),
       operator_predicate<Modulo>("modulo"), operator_predicate<And>("and"), operator_predicate<Or>("or"),
       operator_predicate<Xor>("exclusive_or"), operator_predicate<ShiftLeft>("shift_left"),
       operator_predicate<ShiftRight>("shift_right"), operator_predicate<Complement>("complement"),
       operator_predicate<Plus>("plus"), operator_predicate<Negate>("minus")});
  library.add("floating_arithmetics", {operator_predicate<FloatAdd>("floating_point_add"),
                                       operator_predicate<FloatSubtract>("floating_point_subtract"),
                                       operator_predicate<FloatMultiply>("floating_point_multiply"),
                                       operator_predicate<FloatDivide>("floating_point_divide"),
                                       operator_predicate<Pow>("floating_point_power"),
                                       operator_predicate<Sin>("floating_point_sin"),
                                       operator_predicate<Cos>("floating_point_cos"),
                                       operator_predicate<Tan>("floating_point_tan"),
                                       operator_predicate<Asin>("floating_point_asin"),
                                       operator_predicate<Acos>("floating_point_acos"),
                                       operator_predicate<Atan>("floating_point_atan"),
                                       operator_predicate<Sinh>("floating_point_sinh"),
                                       operator_predicate<Cosh>("floating_point_cosh"),
                                       operator_predicate<Tanh>("floating_point_tanh"),
                                       operator_predicate<Exp>("floating_point_exp"),
                                       operator_predicate<Log>("floating_point_log"),
                                       operator_predicate<Sqrt>("floating_point_sqrt"),
                                       operator_predicate<Ceil>("floating_point_ceil"),
                                       operator_predicate<Floor>("floating_point_floor"),
                                       operator_predicate<Truncate>("floating_point_to_integer")});
}

}  // namespace kl1
