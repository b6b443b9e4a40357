#include "passes/computations.hpp"

#include <array>

namespace kl1::passes {
namespace {

using Step = Computation::Kind;

struct KnownBuiltIn {
  std::string_view module;
  std::string_view name;
  std::string_view modes;  ///< '+' for an input, '-' for an output.
  Step kind;
  std::string_view helper;
};

constexpr auto kKnownBuiltIns = std::to_array<KnownBuiltIn>({
    {"builtin", "arg", "++-", Step::Argument},
    {"builtin", "functor", "+--", Step::Functor},
    {"builtin", "new_functor", "-++", Step::Helper, "new_functor"},
    {"builtin", "setarg", "+++-", Step::Helper, "with_argument"},
    {"builtin", "setarg", "++-+-", Step::ExchangeArgument},
    {"builtin", "=..", "-+", Step::Helper, "univ"},
    {"functor_table", "=..", "-+", Step::Helper, "univ"},
    {"atom_table", "make_atom", "+-", Step::Helper, "make_atom"},
    {"atom_table", "get_atom_string", "+-", Step::Helper, "atom_string"},
    {"builtin", "current_node", "--", Step::Helper, "current_node"},

    {"builtin", "new_vector", "-+", Step::Helper, "new_vector"},
    {"builtin", "vector_element", "++-", Step::Element},
    {"builtin", "set_vector_element", "+++-", Step::Update},
    {"builtin", "set_vector_element", "++-+-", Step::Exchange},
    {"builtin", "new_string", "-++", Step::Helper, "new_string"},
    {"builtin", "string_element", "++-", Step::Element},
    {"builtin", "set_string_element", "+++-", Step::Update},
    {"builtin", "set_string_element", "++-+-", Step::Exchange},
    {"builtin", "search_character", "++++-", Step::Helper, "search_character"},
    {"new", "vector", "-+", Step::Helper, "new_vector"},
    {"new", "string", "-++", Step::Helper, "new_string"},
    {"new", "byte_string", "-+", Step::Helper, "new_byte_string"},
    {"new", "float", "-+", Step::Helper, "new_float"},

    {"generic", "size", "+-", Step::Size},
    {"generic", "element", "++-", Step::Element},
    {"generic", "set_element", "+++-", Step::Update},
    {"generic", "set_element", "++-+-", Step::Exchange},
    {"generic", "join", "++-", Step::Helper, "join"},
    {"generic", "split", "++--", Step::Helper, "split"},
    {"generic", "vector", "+-", Step::Helper, "vector_size"},
    {"generic", "string", "+--", Step::StringShape},
    {"generic", "element_size", "+-", Step::StringShape},
    {"generic", "search_character", "++++-", Step::Helper, "search_character"},
    {"generic", "arity", "+-", Step::Helper, "predicate_arity"},
    {"generic", "name", "+-", Step::Helper, "code_name"},
    {"generic", "module", "+-", Step::Helper, "predicate_module"},
});

Computation float_method(std::string_view name, std::size_t arity) {
  using enum Operator;
  constexpr auto kRenamed = std::to_array<std::pair<std::string_view, Operator>>({{"add", FloatAdd},
                                                                                  {"subtract", FloatSubtract},
                                                                                  {"multiply", FloatMultiply},
                                                                                  {"divide", FloatDivide},
                                                                                  {"minus", FloatNegate},
                                                                                  {"int", Truncate}});
  const auto found = [arity](Operator op) {
    return info(op).arity + 1 == arity ? Computation{Step::FloatMethod, {arity - 1}, {}, op} : Computation();
  };
  for (const auto& [method, op] : kRenamed) {
    if (method == name) return found(op);
  }
  for (auto index = static_cast<std::size_t>(Pow); index < kOperators.size(); ++index) {
    if (kOperators[index].name == name) return found(static_cast<Operator>(index));
  }
  return {};
}

}  // namespace

Computation computation_of(const front::Goal& goal) {
  if (goal.kind == front::Goal::Kind::Arithmetic) return {Step::Arithmetic, {0}};
  if (goal.kind != front::Goal::Kind::Call || goal.pragma || goal.target) return {};
  const auto& [module, name, arity] = goal.callee;
  for (const KnownBuiltIn& known : kKnownBuiltIns) {
    if (known.modes.size() != arity || known.name != name || known.module != module) continue;
    Computation computation{known.kind, {}, known.helper};
    for (std::size_t index = 0; index < arity; ++index) {
      if (known.modes[index] == '-') computation.outputs.push_back(index);
    }
    return computation;
  }
  return module == "generic" ? float_method(name, arity) : Computation();
}

bool creates_object(const front::Goal& goal) {
  const auto& [module, name, arity] = goal.callee;
  return !goal.pragma && !goal.target &&
         (module == "new" ||
          (module == "builtin" && (name == "new_vector" || name == "new_string" || name == "merge")));
}

}  // namespace kl1::passes
