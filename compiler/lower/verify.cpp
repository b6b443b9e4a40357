#include "lower/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <set>

#include "core/term/arithmetic.hpp"
#include "lower/unassigned_reads.hpp"

namespace kl1::ir {
namespace {

/// Types are letters here, as in OpInfo.
char letter_of(Type type) { return type == Type::Float ? 'f' : 'w'; }
std::string_view noun_for(char type) { return type == 'f' ? "a float" : "a word"; }

std::string parameter_types(const Function& function) {
  std::string types;
  for (std::size_t index = 0; index < function.parameters; ++index)
    types += letter_of(function.locals[index]);
  return types;
}

void verify_signature(const Function& function, bool is_entry) {
  const auto refuse = [&function](std::string_view cause) {
    throw Malformed(fmt::format("malformed IR in {}: {}", function.name, cause));
  };
  if (function.blocks.empty()) refuse("it has no blocks");
  if (function.parameters > function.locals.size()) refuse("it has more parameters than locals");
  if (is_entry &&
      (function.has_result || parameter_types(function) != std::string(abi::kRegisterArguments, 'w')))
    refuse(fmt::format("an entry must take {} words and return nothing, as abi::Code does",
                       abi::kRegisterArguments));
}

class BlockVerifier {
 public:
  BlockVerifier(const Unit& unit, const Function& function, BlockId block)
      : unit_(unit), function_(function), block_(block) {}

  void verify() {
    const Block& block = function_.blocks[block_];
    for (const Instruction& instruction : block.instructions) {
      subject_ = op_info(instruction.op).name;
      verify_instruction(instruction);
    }
    verify_terminator(block.terminator);
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw Malformed(fmt::format("malformed IR in {}, block {}: {}: {}", function_.name,
                                block_name(function_, block_), subject_, cause));
  }

  void expect_count(std::string_view what, std::size_t found, std::size_t wanted) const {
    if (found != wanted) refuse(fmt::format("the number of {} is {}, not {}", what, found, wanted));
  }

  void expect_below(std::string_view what, std::size_t index, std::size_t limit) const {
    if (index >= limit) refuse(fmt::format("there is no {} {}", what, static_cast<std::int64_t>(index)));
  }

  [[nodiscard]] char type_of(const Operand& operand) const {
    if (operand.kind == Operand::Kind::Slot) expect_below("slot", operand.value, unit_.slots);
    if (operand.kind != Operand::Kind::Local) return operand.kind == Operand::Kind::Float ? 'f' : 'w';
    expect_below("local", operand.value, function_.locals.size());
    return letter_of(function_.locals[operand.value]);
  }

  void expect_operands(const std::vector<Operand>& operands, std::string_view types) const {
    expect_count("operands", operands.size(), types.size());
    for (std::size_t index = 0; index < types.size(); ++index) {
      if (const char found = type_of(operands[index]); found != types[index])
        refuse(fmt::format("operand {} is {}, not {}", index, noun_for(found), noun_for(types[index])));
    }
  }

  void expect_result(const std::optional<Operand>& result, std::string_view type) const {
    if (!result) {
      if (!type.empty()) refuse("its result is dropped");
      return;
    }
    if (type.empty()) refuse("it has no result to assign");
    if (result->kind != Operand::Kind::Local) refuse("its result must go to a local");
    if (const char found = type_of(*result); found != type[0]) {
      refuse(fmt::format("its result is {}, but {} holds {}", noun_for(type[0]),
                         local_name(function_, result->value), noun_for(found)));
    }
  }

  void verify_instruction(const Instruction& instruction) const {
    const auto detail = static_cast<std::size_t>(instruction.detail);
    std::string operands(op_info(instruction.op).operands);
    std::string_view result = op_info(instruction.op).result;
    switch (instruction.op) {
      case Op::Move:
        expect_count("operands", instruction.operands.size(), 1);
        operands[0] = type_of(instruction.operands[0]);
        result = operands;
        break;
      case Op::Math:
        if (detail < static_cast<std::size_t>(Operator::Pow) || detail >= kOperators.size())
          refuse(fmt::format("operator {} is no function of <math.h>", instruction.detail));
        operands.assign(kOperators[detail].arity, 'f');
        break;
      case Op::Allocate:
        if (instruction.detail < 0) refuse("its size is negative");
        break;
      case Op::Reserve:
        if (block_ != 0) refuse("it must be in the first block");
        break;
      case Op::Read: expect_below("register", detail, std::size(kRegisterNames)); break;
      case Op::ReadSpilled:
      case Op::Spill: expect_below("spilled argument", detail, abi::kMaxArity); break;
      case Op::Call:
        expect_below("function", detail, unit_.functions.size());
        operands = parameter_types(unit_.functions[detail]);
        result = unit_.functions[detail].has_result ? "w" : "";
        break;
      case Op::CallHelper:
        expect_below("helper", detail, std::size(kHelpers));
        operands.assign(kHelpers[detail].arguments, 'w');
        result = kHelpers[detail].has_result ? "w" : "";
        break;
      case Op::CallPredicate: operands.assign(1 + abi::kRegisterArguments, 'w'); break;
      default: break;
    }
    expect_operands(instruction.operands, operands);
    expect_result(instruction.result, result);
  }

  void expect_shape(std::string_view name, const Terminator& exit, std::string_view operands,
                    std::size_t targets) {
    subject_ = name;
    expect_operands(exit.operands, operands);
    expect_count("targets", exit.targets.size(), targets);
  }

  void verify_terminator(const Terminator& exit) {
    using enum Terminator::Kind;
    switch (exit.kind) {
      case Return: expect_shape("return", exit, function_.has_result ? "w" : "", 0); break;
      case Jump: expect_shape("jump", exit, "", 1); break;
      case Branch: expect_shape("branch", exit, exit.relation >= Relation::FloatLess ? "ff" : "ww", 2); break;
      case Switch: expect_shape("switch", exit, "w", exit.keys.size() + 1); break;
      case InlineC:
        expect_shape("inline_c", exit, std::string(exit.operands.size(), 'w'), 2);
        verify_inline_c(exit);
        break;
    }
    if (exit.kind != Switch) expect_count("keys", exit.keys.size(), 0);
    std::set<Word> keys;
    for (const Word key : exit.keys) {
      if (!keys.insert(key).second) refuse(fmt::format("it has the key {} twice", key));
    }
    for (const BlockId target : exit.targets) {
      expect_below("block", target, function_.blocks.size());
      if (target == 0) refuse("nothing may jump to the first block");
    }
  }

  void verify_inline_c(const Terminator& exit) const {
    if (!unit_.has_inline_c) refuse("the unit does not say that it has inline C");
    for (const Operand& operand : exit.operands) {
      if (operand.kind != Operand::Kind::Local) refuse("its operands must be locals");
    }
    for (std::size_t at = exit.code.find('%'); at != std::string::npos; at = exit.code.find('%', at + 2)) {
      const char next = exit.code[at + 1];
      if (next != '%' && next != 'f' && static_cast<std::size_t>(next - '0') >= exit.operands.size())
        refuse("a % in its code names no operand");
    }
  }

  const Unit& unit_;
  const Function& function_;
  BlockId block_;
  std::string_view subject_;  ///< The name of the operation or terminator that is being checked.
};

}  // namespace

void verify(const Unit& unit) {
  if (unit.entries > unit.functions.size())
    throw Malformed("malformed IR: the unit has more entries than functions");
  // Signatures come first, since calls are checked against them.
  std::set<std::string_view> names;
  for (std::size_t index = 0; index < unit.functions.size(); ++index) {
    const Function& function = unit.functions[index];
    verify_signature(function, index < unit.entries);
    if (!names.insert(function.name).second)
      throw Malformed(fmt::format("malformed IR in {}: another function has the same name", function.name));
  }
  for (const Function& function : unit.functions) {
    for (BlockId block = 0; block < function.blocks.size(); ++block)
      BlockVerifier(unit, function, block).verify();
    if (const std::optional<UnassignedRead> read = find_unassigned_read(function)) {
      throw Malformed(fmt::format("malformed IR in {}, block {}: {} may be read before it is assigned",
                                  function.name, block_name(function, read->block),
                                  local_name(function, read->local)));
    }
  }
}

bool should_verify() {
#ifdef NDEBUG
  return std::getenv("KL1_VERIFY") != nullptr;
#else
  return true;
#endif
}

}  // namespace kl1::ir
