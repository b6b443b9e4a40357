#include "cxx/cxx.hpp"

#include <fmt/format.h>

#include <array>

#include "core/term/arithmetic.hpp"
#include "cxx/c_environment.hpp"

namespace kl1::cxx {
namespace {

using ir::Op;
using ir::Operand;
using Exit = ir::Terminator::Kind;

constexpr std::string_view kPreamble = R"(// Made by kl1c.
#include <kl1/generated.hpp>
using kl1::abi::Word;
#define KL1_WORD(address, offset) (*reinterpret_cast<Word*>((address) + (offset)))
// Hides which function is called, so that the call is neither folded nor rewritten.
template <class Function>
static inline __attribute__((always_inline)) Function* kl1_opaque(Function* function) {
  __asm__("" : "+r"(function));
  return function;
}
)";

/// Users' bytes stay data: all but plain characters are escaped.
std::string literal(std::string_view bytes, bool may_wrap) {
  constexpr std::size_t kLineLength = 100;
  std::string text = "\"";
  std::size_t line_start = 0;
  for (const char byte : bytes) {
    if (may_wrap && text.size() - line_start > kLineLength) {
      text += "\"\n\"";
      line_start = text.size();
    }
    const bool is_plain = byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\' && byte != '?';
    text += is_plain ? std::string(1, byte) : fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
  }
  return text + '"';
}

std::string spell(const Operand& operand) {
  switch (operand.kind) {
    case Operand::Kind::Number: return fmt::format("{}UL", operand.value);
    case Operand::Kind::Float: return fmt::format("__builtin_bit_cast(double, {:#x}UL)", operand.value);
    case Operand::Kind::Local: return fmt::format("kl1_{}", operand.value);
    case Operand::Kind::Slot: break;
  }
  return fmt::format("kl1_constants[{}]", operand.value);
}

std::vector<std::string> spell(const std::vector<Operand>& operands) {
  std::vector<std::string> texts;
  texts.reserve(operands.size());
  for (const Operand& operand : operands) texts.push_back(spell(operand));
  return texts;
}

std::string_view spell(ir::Type type) { return type == ir::Type::Float ? "double" : "Word"; }

std::string call(std::string_view function, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "kl1_node");
  return fmt::format("{}({})", function, fmt::join(arguments, ", "));
}

/// They have names of our own, which cannot clash with those of inline C.
std::string math_declarations() {
  std::string text;
  for (std::size_t index = 0; index < kOperators.size(); ++index) {
    if (is_exact(static_cast<Operator>(index))) continue;
    text += fmt::format("extern \"C\" double kl1_libm_{0}({1}) noexcept __asm__(\"{0}\");\n",
                        kOperators[index].name, kOperators[index].arity == 2 ? "double, double" : "double");
  }
  return text;
}

std::string math_call(Operator op, const std::vector<std::string>& operands) {
  const std::string_view name = info(op).name;
  if (is_exact(op)) return fmt::format("__builtin_{}({})", name, fmt::join(operands, ", "));
  return fmt::format("kl1_opaque(kl1_libm_{})({})", name, fmt::join(operands, ", "));
}

std::string expression(const ir::Unit& unit, const ir::Instruction& instruction) {
  static constexpr std::array kRegisters{"reinterpret_cast<Word>(kl1_node->heap_top)",
                                         "kl1_node->heap_limit",
                                         "kl1_node->stack_limit",
                                         "kl1_node->reductions",
                                         "kl1::abi::reduction_limit(kl1_node)",
                                         "kl1_node->woken",
                                         "kl1_node->priority",
                                         "kl1_node->vector_class",
                                         "kl1_node->string_class"};
  const std::vector<std::string> in = spell(instruction.operands);
  const auto index = static_cast<std::size_t>(instruction.detail);
  const auto infix = [&in](std::string_view op) { return fmt::format("{} {} {}", in[0], op, in[1]); };
  switch (instruction.op) {
    case Op::Move: return in[0];
    case Op::Add:
    case Op::FloatAdd: return infix("+");
    case Op::Subtract:
    case Op::FloatSubtract: return infix("-");
    case Op::Multiply:
    case Op::FloatMultiply: return infix("*");
    case Op::FloatDivide: return infix("/");
    case Op::Divide: return fmt::format("long({}) / long({})", in[0], in[1]);
    case Op::Remainder: return fmt::format("long({}) % long({})", in[0], in[1]);
    case Op::ShortDivide: return fmt::format("unsigned({}) / unsigned({})", in[0], in[1]);
    case Op::ShortRemainder: return fmt::format("unsigned({}) % unsigned({})", in[0], in[1]);
    case Op::And: return infix("&");
    case Op::Or: return infix("|");
    case Op::Xor: return infix("^");
    case Op::ShiftLeft: return infix("<<");
    case Op::ShiftRightSigned: return fmt::format("long({}) >> {}", in[0], in[1]);
    case Op::ShiftRightUnsigned: return infix(">>");
    case Op::FloatNegate: return '-' + in[0];
    case Op::Math: return math_call(static_cast<Operator>(index), in);
    case Op::ToFloat: return fmt::format("double(long({}))", in[0]);
    case Op::Truncate: return fmt::format("long({})", in[0]);
    case Op::FloatFromBits: return fmt::format("__builtin_bit_cast(double, {})", in[0]);
    case Op::FloatToBits: return fmt::format("__builtin_bit_cast(Word, {})", in[0]);
    case Op::Load: return fmt::format("KL1_WORD({}, {})", in[0], instruction.detail);
    case Op::LoadByte:
      return fmt::format("*reinterpret_cast<unsigned char*>({} + {})", in[0], instruction.detail);
    case Op::Store: return fmt::format("KL1_WORD({}, {}) = {}", in[0], instruction.detail, in[1]);
    case Op::Allocate:
      return fmt::format("reinterpret_cast<Word>(kl1_node->heap_top); kl1_node->heap_top += {}", index);
    case Op::Read: return kRegisters.at(index);
    case Op::CountReductions:
      return fmt::format("kl1::abi::count_reductions(kl1_node, {})", instruction.detail);
    case Op::StackPointer: return "kl1::abi::stack_pointer()";
    case Op::Reserve: return fmt::format("Word(__builtin_alloca({}))", index * abi::kWordBytes);
    case Op::ReadSpilled: return fmt::format("kl1_node->spilled[{}]", index);
    case Op::Spill: return fmt::format("kl1_node->spilled[{}] = {}", index, in[0]);
    case Op::Call: return call(unit.functions[index].name, in);
    case Op::CallHelper: return call(fmt::format("kl1_{}", ir::kHelpers[index].name), in);
    case Op::CallPredicate: break;
  }
  return call(fmt::format("kl1::abi::enter(kl1_node, {})", in[0]), {in.begin() + 1, in.end()});
}

std::string condition(const ir::Terminator& exit) {
  static constexpr std::array kRelations{"==", "<", "<", "<", "<=", "=="};
  const std::vector<std::string> in = spell(exit.operands);
  std::string text =
      exit.relation == ir::Relation::Less
          ? fmt::format("long({}) < long({})", in[0], in[1])
          : fmt::format("{} {} {}", in[0], kRelations.at(static_cast<std::size_t>(exit.relation)), in[1]);
  if (exit.odds == ir::Odds::Even) return text;
  return fmt::format("__builtin_expect({}, {})", text, exit.odds == ir::Odds::Likely ? 1 : 0);
}

/// Lines of their own for inline C, which put it where it is in the KL1 source, just after the opening quote.
std::string placed(std::string_view code, std::string_view file, syntax::Position position) {
  return fmt::format("\n#line {} {}\n{}{}\n", position.line, literal(file, false),
                     std::string(position.column, ' '), code);
}

std::string inline_code(const ir::Terminator& exit, const CEnvironment& environment) {
  const std::string code = environment.adapted(exit.code, CScope::Block);
  std::string text;
  for (std::size_t at = 0; at < code.size(); ++at) {
    if (code[at] != '%' || code[++at] == '%') {
      text += code[at];
    } else if (code[at] == 'f') {
      text += fmt::format("kl1_block{}", exit.targets[1]);
    } else {
      text += spell(exit.operands[static_cast<std::size_t>(code[at] - '0')]);
    }
  }
  return text;
}

std::string statement(const ir::Terminator& exit, std::string_view file, const CEnvironment& environment) {
  const auto go = [&exit](std::size_t target) {
    return fmt::format("goto kl1_block{};", exit.targets[target]);
  };
  switch (exit.kind) {
    case Exit::Return: return fmt::format("return {};", fmt::join(spell(exit.operands), ""));
    case Exit::Jump: return go(0);
    case Exit::Branch: return fmt::format("if ({}) {} else {}", condition(exit), go(0), go(1));
    case Exit::InlineC:
      return fmt::format("{{{}#line {}\n;}} {}", placed(inline_code(exit, environment), file, exit.position),
                         exit.position.line, go(0));
    case Exit::Switch: break;
  }
  std::string text = fmt::format("switch ({}) {{", spell(exit.operands[0]));
  for (std::size_t key = 0; key < exit.keys.size(); ++key)
    text += fmt::format(" case {}UL: {}", exit.keys[key], go(key));
  return fmt::format("{} default: {} }}", text, go(exit.keys.size()));
}

std::string signature(const ir::Function& function) {
  std::string text = fmt::format("static {}{}{} {}(kl1::abi::Registers* kl1_node",
                                 function.is_plain ? "__attribute__((optimize(0), noinline, cold)) " : "",
                                 function.prefers_inlining ? "inline __attribute__((always_inline)) " : "",
                                 function.has_result ? "Word" : "void", function.name);
  for (std::size_t index = 0; index < function.parameters; ++index)
    text += fmt::format(", {} kl1_{}", spell(function.locals[index]), index);
  return text + ')';
}

/// Debuggers, and the C++ compiler's errors, see the lines of the KL1 source.
void emit_function(std::string& text, const ir::Unit& unit, const ir::Function& function,
                   const CEnvironment& environment) {
  auto out = std::back_inserter(text);
  std::uint32_t line = function.line;
  fmt::format_to(out, "\n#line {} {}\n{} {{", function.line, literal(function.file, false),
                 signature(function));
  for (std::size_t index = function.parameters; index < function.locals.size(); ++index) {
    fmt::format_to(out, " {} kl1_{};", spell(function.locals[index]), index);
  }
  for (std::size_t index = 0; index < function.blocks.size(); ++index) {
    fmt::format_to(out, "\n#line {}\nkl1_block{}:", line, index);
    for (const ir::Instruction& instruction : function.blocks[index].instructions) {
      if (instruction.line != line) fmt::format_to(out, "\n#line {}\n", line = instruction.line);
      fmt::format_to(out, " {}{};", instruction.result ? spell(*instruction.result) + " = " : "",
                     expression(unit, instruction));
    }
    fmt::format_to(out, " {}", statement(function.blocks[index].terminator, function.file, environment));
  }
  text += " }\n";
}

}  // namespace

std::string emit(const ir::Unit& unit) {
  std::string text = std::string(kPreamble) + math_declarations();
  auto out = std::back_inserter(text);
  fmt::format_to(out, "static Word kl1_constants[{}];\n", unit.slots + 1);
  for (const ir::Function& function : unit.functions) fmt::format_to(out, "{};\n", signature(function));
  text += "static const kl1::abi::Code kl1_entries[] = {";
  for (std::size_t index = 0; index < unit.entries; ++index)
    fmt::format_to(out, "{}, ", unit.functions[index].name);
  fmt::format_to(out, "nullptr}};\nstatic const char kl1_image[] =\n{};\n", literal(unit.image, true));
  text +=
      R"(static kl1::abi::Unit kl1_unit{kl1_image, sizeof kl1_image - 1, kl1_constants, kl1_entries, nullptr};
__attribute__((constructor)) static void kl1_register() { kl1_register_unit(&kl1_unit); }
#ifdef KL1_UNIT_SYMBOL
char KL1_UNIT_SYMBOL;  // For a linker to be asked for, since nothing else draws the unit from a library.
#endif
)";
  const CEnvironment environment(unit);
  if (unit.has_inline_c) {
    // The code is C, so what it declares must link with C.
    text += environment.declarations() + "extern \"C\" {";
    for (const ir::InlinePrelude& prelude : unit.inline_preludes)
      text += placed(environment.adapted(prelude.code, CScope::File), prelude.file, prelude.position);
    text += "}\n";
  }
  for (const ir::Function& function : unit.functions) emit_function(text, unit, function, environment);
  return text;
}

}  // namespace kl1::cxx
