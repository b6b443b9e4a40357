#include "dump/ir_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "core/term/arithmetic.hpp"
#include "dump/slot_text.hpp"
#include "dump/term_text.hpp"
#include "syntax/spelling.hpp"

namespace kl1::dump {
namespace {

/// Large words are mostly masks and headers, which read better in hexadecimal.
std::string word_text(ir::Word word) {
  constexpr std::int64_t kLargestDecimal = 1 << 24;
  const auto number = static_cast<std::int64_t>(word);
  return number >= -kLargestDecimal && number <= kLargestDecimal ? std::to_string(number)
                                                                 : fmt::format("{:#x}", word);
}

class FunctionPrinter {
 public:
  FunctionPrinter(const ir::Unit& unit, std::span<const std::string> slots, const ir::Function& function)
      : unit_(unit), slots_(slots), function_(function) {}

  [[nodiscard]] std::string print() const {
    std::vector<std::string> parameters(function_.parameters);
    for (std::size_t index = 0; index < parameters.size(); ++index)
      parameters[index] = ir::local_name(function_, index);
    std::string text =
        fmt::format("% {}\nfunction {}({}){}{}{}\n", escaped(function_.origin), function_.name,
                    fmt::join(parameters, ", "), function_.has_result ? " -> word" : "",
                    function_.prefers_inlining ? " inline" : "", function_.is_plain ? " plain" : "");
    for (ir::BlockId block = 0; block < function_.blocks.size(); ++block) {
      text += ir::block_name(function_, block) + ":\n";
      for (const ir::Instruction& instruction : function_.blocks[block].instructions) {
        text += fmt::format("  {}{}\n", instruction.result ? operand(*instruction.result) + " = " : "",
                            operation(instruction));
      }
      text += fmt::format("  {}\n", terminator(function_.blocks[block].terminator));
    }
    return text;
  }

 private:
  using Operands = std::span<const ir::Operand>;

  [[nodiscard]] std::string operand(const ir::Operand& value) const {
    switch (value.kind) {
      case ir::Operand::Kind::Number: return word_text(value.value);
      case ir::Operand::Kind::Float: return syntax::spell_float(std::bit_cast<double>(value.value));
      case ir::Operand::Kind::Local: return ir::local_name(function_, value.value);
      case ir::Operand::Kind::Slot: break;
    }
    const bool is_known = value.value < slots_.size() && !slots_[value.value].empty();
    return is_known ? slots_[value.value] : fmt::format("<slot {}>", value.value);
  }

  [[nodiscard]] std::string list(Operands values, std::string_view separator = ", ") const {
    std::string text;
    for (const ir::Operand& value : values) text.append(text.empty() ? "" : separator).append(operand(value));
    return text;
  }

  [[nodiscard]] std::string operation(const ir::Instruction& instruction) const {
    const std::string text = arguments(instruction);
    return fmt::format("{}{}{}", ir::op_info(instruction.op).name, text.empty() ? "" : " ", text);
  }

  /// The operands, and `detail` as what it stands for.
  [[nodiscard]] std::string arguments(const ir::Instruction& instruction) const {
    const Operands all = instruction.operands;
    const Operands first = all.first(std::min<std::size_t>(all.size(), 1));
    const Operands rest = all.subspan(first.size());
    const auto index = static_cast<std::size_t>(instruction.detail);
    const auto call = [&](const auto& table) {
      return fmt::format("{}({})", index < std::size(table) ? std::string_view(table[index].name) : "?",
                         list(all));
    };
    switch (instruction.op) {
      case ir::Op::Load:
      case ir::Op::LoadByte:
      case ir::Op::Store:
        return fmt::format("[{}{}]{}{}", list(first),
                           index == 0 ? "" : fmt::format("{:+}", instruction.detail),
                           rest.empty() ? "" : ", ", list(rest));
      case ir::Op::Allocate:
      case ir::Op::Reserve:
      case ir::Op::CountReductions:
      case ir::Op::ReadSpilled: return std::to_string(instruction.detail);
      case ir::Op::Spill: return fmt::format("{}, {}", instruction.detail, list(all));
      case ir::Op::Read:
        return std::string(index < std::size(ir::kRegisterNames) ? ir::kRegisterNames[index] : "?");
      case ir::Op::Math: return call(kOperators);
      case ir::Op::Call: return call(unit_.functions);
      case ir::Op::CallHelper: return call(ir::kHelpers);
      case ir::Op::CallPredicate: return fmt::format("{}({})", list(first), list(rest));
      default: return list(all);
    }
  }

  [[nodiscard]] std::string terminator(const ir::Terminator& exit) const {
    static constexpr std::array kRelations{" == ", " < ", " below ", " $< ", " $=< ", " $== "};
    static constexpr std::array kOdds{"", " (likely)", " (unlikely)"};
    const auto target = [&](std::size_t index) {
      return index < exit.targets.size() ? ir::block_name(function_, exit.targets[index]) : "?";
    };
    switch (exit.kind) {
      case ir::Terminator::Kind::Return:
        return exit.operands.empty() ? "return" : "return " + list(exit.operands);
      case ir::Terminator::Kind::Jump: return "jump " + target(0);
      case ir::Terminator::Kind::Branch:
        return fmt::format("branch {} -> {}{}, else {}",
                           list(exit.operands, kRelations.at(static_cast<std::size_t>(exit.relation))),
                           target(0), kOdds.at(static_cast<std::size_t>(exit.odds)), target(1));
      case ir::Terminator::Kind::InlineC:
        return fmt::format("inline_c {}({}) -> {}, else {}", escaped(syntax::quote_string(exit.code)),
                           list(exit.operands), target(0), target(1));
      case ir::Terminator::Kind::Switch: break;
    }
    std::string text = "switch " + list(exit.operands);
    for (std::size_t key = 0; key < exit.keys.size(); ++key)
      text += fmt::format("\n    {} -> {}", word_text(exit.keys[key]), target(key));
    return text + "\n    else " + target(exit.keys.size());
  }

  const ir::Unit& unit_;
  std::span<const std::string> slots_;
  const ir::Function& function_;
};

}  // namespace

std::string ir_text(const ir::Unit& unit) {
  const std::vector<std::string> slots = slot_texts(unit);
  std::string text;
  for (const ir::Function& function : unit.functions)
    text.append(text.empty() ? "" : "\n").append(FunctionPrinter(unit, slots, function).print());
  return text;
}

std::string ir_text(const ir::Unit& unit, std::size_t function) {
  return FunctionPrinter(unit, slot_texts(unit), unit.functions.at(function)).print();
}

}  // namespace kl1::dump
