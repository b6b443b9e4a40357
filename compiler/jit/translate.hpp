// Spells the IR in LLVM's.
#pragma once

#include <span>

#include "jit/jit.hpp"
#include "lower/ir.hpp"

namespace llvm {
class Module;
}

namespace kl1::jit {

/// The symbol of the abi::Unit, in code for memory.
inline constexpr const char* kUnitSymbol = "kl1_unit";

/// Translates the functions whose entry in `parts` is `part`. Part 0 has the unit's data too.
void translate(const ir::Unit& unit, std::span<const std::size_t> parts, std::size_t part,
               llvm::Module& module, const Settings& settings);

}  // namespace kl1::jit
