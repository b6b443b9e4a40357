// An entry tries the helper that compiled code uses, and suspends on an unbound first input. Everything else,
// errors included, it leaves to the Operation.
#include "library/builtins/quick_entries.hpp"

#include <array>

#include "core/scheduler/wakeups.hpp"
#include "kl1/generated.hpp"
#include "library/builtins/numbers.hpp"

namespace kl1 {
namespace {

using abi::Registers;
using InRegisters = std::array<Word, abi::kRegisterArguments>;

/// A letter for each argument: '+' for an input, '-' for an output.
template <std::size_t Size>
struct Modes {
  constexpr Modes(const char (&text)[Size]) {
    std::copy_n(text, Size, letters);
  }  // NOLINT(google-explicit-constructor): for literals
  [[nodiscard]] constexpr std::string_view view() const { return {letters, Size - 1}; }
  /// The position of the input with this number.
  [[nodiscard]] constexpr std::size_t input(std::size_t number) const {
    return view().find('+', number == 0 ? 0 : input(number - 1) + 1);
  }
  char letters[Size];
};

[[gnu::noinline]] void enter_slowly(Registers* registers, Word first, Word second, Word third, Word fourth,
                                    Word fifth) {
  const abi::Code entry = registers->callee->operation->entry;
  (entry != nullptr ? entry : Operation::enter)(registers, first, second, third, fourth, fifth);
}

template <Modes Letters, auto Helper>
void enter_quickly(Registers* registers, Word first, Word second, Word third, Word fourth, Word fifth) {
  constexpr std::string_view kModes = Letters.view();
  constexpr std::size_t kFirstOutput = kModes.find('-');
  constexpr std::size_t kLastOutput = kModes.rfind('-');
  constexpr std::size_t kInputs = kModes.size() - (kFirstOutput == kLastOutput ? 1 : 2);
  Node& node = Node::of(registers);
  const InRegisters arguments{first, second, third, fourth, fifth};
  const auto argument = [&arguments](std::size_t index) { return Term::from_bits(arguments[index]).deref(); };
  if (node.must_yield() || node.woken != abi::kNoGoal)
    return enter_slowly(registers, first, second, third, fourth, fifth);

  if (const Term input = argument(Letters.input(0)); input.is_variable()) {
    [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      Wakeups::suspend_new(node, *node.callee, input, argument(Index)...);
    }(std::make_index_sequence<kModes.size()>());
    if (node.woken != abi::kNoGoal) node.run_woken();
    return;
  }
  const Term output = argument(kLastOutput);
  const Term earlier = argument(kFirstOutput);
  Word result = abi::kGuardFailed;
  if (can_take_any(output) && (kFirstOutput == kLastOutput || (can_take_any(earlier) && earlier != output))) {
    result = [&]<std::size_t... Input>(std::index_sequence<Input...>) {
      return Helper(registers, arguments[Letters.input(Input)]...);
    }(std::make_index_sequence<kInputs>());
  }
  if (Term::from_bits(result).is_goal()) return enter_slowly(registers, first, second, third, fourth, fifth);
  ++node.reductions;
  const auto site = reinterpret_cast<Word>(node.callee);
  if constexpr (kFirstOutput != kLastOutput)
    kl1_unify(registers, earlier.bits(), std::exchange(result, node.spilled[abi::kSecondResult]), site);
  if (!is_plain(output) || Term::from_bits(result).is_variable() || node.woken != abi::kNoGoal)
    return kl1_unify_and_run(registers, output.bits(), result, site);
  *output.cells() = Term::from_bits(result);
}

/// Gives a part, and as a second result the whole with that part replaced.
template <auto Read, auto Replace>
Word exchange_part(Registers* registers, Word first, Word second, Word part) {
  const Word old = Read(registers, first, second);
  if (Term::from_bits(old).is_goal()) return old;
  const Word whole = registers->spilled[abi::kSecondResult] = Replace(registers, first, second, part);
  return Term::from_bits(whole).is_goal() ? whole : old;
}

Word name_and_arity(Registers* registers, Word bits) {
  const Word term = Term::from_bits(bits).deref().bits();
  registers->spilled[abi::kSecondResult] = kl1_functor_arity(registers, term);
  return kl1_functor_name(registers, term);
}

template <Operator Op, class... Words>
Word apply_to_floats(Registers* registers, Words... bits) {
  const std::array operands{Term::from_bits(bits).deref()...};
  if (!operands.front().is_float() || !operands.back().is_float()) return abi::kGuardFailed;
  return apply_operator(Node::of(registers).heap(), Op, operands.front(), operands.back()).bits();
}

struct QuickEntry {
  std::string_view module;
  std::string_view name;
  std::size_t arity;
  abi::Code code;
};

template <Modes Letters, auto Helper>
constexpr QuickEntry quick(std::string_view module, std::string_view name) {
  return {module, name, Letters.view().size(), enter_quickly<Letters, Helper>};
}

template <Operator Op>
constexpr QuickEntry quick_float(std::string_view name = info(Op).name) {
  if constexpr (info(Op).arity == 1) {
    return quick<"+-", apply_to_floats<Op, Word>>("generic", name);
  } else {
    return quick<"++-", apply_to_floats<Op, Word, Word>>("generic", name);
  }
}

constexpr auto kExchangeElement = exchange_part<kl1_element, kl1_with_element>;

constexpr std::array kQuickEntries{
    quick<"++-", kl1_argument>("builtin", "arg"),
    quick<"+--", name_and_arity>("builtin", "functor"),
    quick<"-++", kl1_new_functor>("builtin", "new_functor"),
    quick<"+++-", kl1_with_argument>("builtin", "setarg"),
    quick<"++-+-", exchange_part<kl1_argument, kl1_with_argument>>("builtin", "setarg"),
    quick<"+-", kl1_make_atom>("atom_table", "make_atom"),
    quick<"+-", kl1_atom_string>("atom_table", "get_atom_string"),
    quick<"-+", kl1_new_vector>("builtin", "new_vector"),
    quick<"-+", kl1_new_vector>("new", "vector"),
    quick<"-++", kl1_new_string>("builtin", "new_string"),
    quick<"-++", kl1_new_string>("new", "string"),
    quick<"++-", kl1_element>("builtin", "vector_element"),
    quick<"++-", kl1_element>("builtin", "string_element"),
    quick<"++-", kl1_element>("generic", "element"),
    quick<"+++-", kl1_with_element>("builtin", "set_vector_element"),
    quick<"+++-", kl1_with_element>("builtin", "set_string_element"),
    quick<"+++-", kl1_with_element>("generic", "set_element"),
    quick<"++-+-", kExchangeElement>("builtin", "set_vector_element"),
    quick<"++-+-", kExchangeElement>("generic", "set_element"),
    quick<"+-", kl1_size>("generic", "size"),
    quick<"++-", kl1_join>("generic", "join"),
    quick<"++--", kl1_split>("generic", "split"),
    quick<"++++-", kl1_search_character>("generic", "search_character"),
    quick<"+-", kl1_predicate_arity>("generic", "arity"),
    quick<"+-", kl1_code_name>("generic", "name"),
    quick<"+-", kl1_predicate_module>("generic", "module"),
    quick_float<Operator::FloatAdd>("add"),
    quick_float<Operator::FloatSubtract>("subtract"),
    quick_float<Operator::FloatMultiply>("multiply"),
    quick_float<Operator::FloatDivide>("divide"),
    quick_float<Operator::Pow>(),
    quick_float<Operator::Sin>(),
    quick_float<Operator::Cos>(),
    quick_float<Operator::Tan>(),
    quick_float<Operator::Asin>(),
    quick_float<Operator::Acos>(),
    quick_float<Operator::Atan>(),
    quick_float<Operator::Sinh>(),
    quick_float<Operator::Cosh>(),
    quick_float<Operator::Tanh>(),
    quick_float<Operator::Exp>(),
    quick_float<Operator::Log>(),
    quick_float<Operator::Sqrt>(),
    quick_float<Operator::Ceil>(),
    quick_float<Operator::Floor>(),
};

}  // namespace

abi::Code quick_entry_for(const image::Name& name) {
  for (const QuickEntry& entry : kQuickEntries) {
    if (entry.arity == name.arity && entry.name == name.name && entry.module == name.module)
      return entry.code;
  }
  return nullptr;
}

}  // namespace kl1
