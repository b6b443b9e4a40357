// Tells the locals that need memory or a phi from the temporaries, which are most of them.
#pragma once

#include <vector>

#include "lower/ir.hpp"

namespace kl1::ir {

/// For each local, whether some block reads a value that it did not assign itself.
inline std::vector<bool> find_lasting_locals(const Function& function) {
  std::vector<bool> is_lasting(function.locals.size());
  std::vector<const Block*> assigners(function.locals.size());
  for (const Block& block : function.blocks) {
    const auto read = [&](const std::vector<Operand>& operands) {
      for (const Operand& operand : operands) {
        if (operand.kind == Operand::Kind::Local && assigners[operand.value] != &block)
          is_lasting[operand.value] = true;
      }
    };
    for (const Instruction& instruction : block.instructions) {
      read(instruction.operands);
      if (instruction.result) assigners[instruction.result->value] = &block;
    }
    read(block.terminator.operands);
  }
  return is_lasting;
}

}  // namespace kl1::ir
