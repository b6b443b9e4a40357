// Spells the IR in LLVM's.
#pragma once

#include "lower/ir.hpp"

namespace llvm {
class Module;
}

namespace kl1::jit {

/// The symbol of the abi::Unit, which is all that a module exports.
inline constexpr const char* kUnitSymbol = "kl1_unit";

void translate(const ir::Unit& unit, llvm::Module& module);

}  // namespace kl1::jit
