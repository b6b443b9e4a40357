// What an LLVM module needs besides the unit's own functions.
#pragma once

#include <llvm/IR/Module.h>

#include <string>
#include <vector>

namespace kl1::jit {

/// Adds the abi::Unit. One that `is_linked` registers itself at start-up; any other is kUnitSymbol.
void add_descriptor(llvm::Module& module, const std::string& image, llvm::GlobalVariable& constants,
                    const std::vector<llvm::Constant*>& entries, bool is_linked);

/// A function that does the same as another, but saves the caller's registers itself. A rare call of that
/// does not make the usual path keep its values on the stack.
llvm::FunctionCallee preserving_call(llvm::Module& module, llvm::FunctionCallee callee);
/// The same for the code of the node's callee.
llvm::FunctionCallee preserving_call_of_callee(llvm::Module& module, llvm::FunctionType* type);

/// A function that calls one which saves no registers, and saves those that C's convention asks for.
llvm::FunctionCallee conventional_call(llvm::Module& module, llvm::Function& callee);

}  // namespace kl1::jit
