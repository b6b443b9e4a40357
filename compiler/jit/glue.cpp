#include "jit/glue.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>

#include "jit/translate.hpp"

namespace kl1::jit {
namespace {

llvm::GlobalVariable* add_global(llvm::Module& module, llvm::Constant* value, bool is_constant) {
  return new llvm::GlobalVariable(module, value->getType(), is_constant, llvm::GlobalValue::InternalLinkage,
                                  value, "kl1_data");
}

void register_at_start(llvm::Module& module, llvm::GlobalVariable& descriptor) {
  constexpr int kUsualPriority = 65535;
  llvm::IRBuilder<> body(module.getContext());
  llvm::Function* const start =
      llvm::Function::Create(llvm::FunctionType::get(body.getVoidTy(), false),
                             llvm::GlobalValue::InternalLinkage, "kl1_register", module);
  body.SetInsertPoint(llvm::BasicBlock::Create(module.getContext(), "", start));
  body.CreateCall(module.getOrInsertFunction("kl1_register_unit", body.getVoidTy(), body.getPtrTy()),
                  {&descriptor});
  body.CreateRetVoid();
  llvm::appendToGlobalCtors(module, start, kUsualPriority);
}

/// Without a `target`, it calls the node's callee.
llvm::Function* add_preserving(llvm::Module& module, const std::string& name, llvm::FunctionType* type,
                               llvm::Value* target,
                               llvm::CallingConv::ID convention = llvm::CallingConv::PreserveMost) {
  if (llvm::Function* const known = module.getFunction(name)) return known;
  llvm::Function* const made = llvm::Function::Create(type, llvm::GlobalValue::InternalLinkage, name, module);
  made->setCallingConv(convention);
  made->setUWTableKind(llvm::UWTableKind::Sync);
  made->addFnAttr(llvm::Attribute::NoInline);
  llvm::IRBuilder<> body(llvm::BasicBlock::Create(module.getContext(), "", made));
  if (target == nullptr) {
    llvm::Value* const field =
        body.CreatePtrAdd(made->getArg(0), body.getInt64(offsetof(abi::Registers, callee)));
    target = body.CreateLoad(body.getPtrTy(), body.CreateLoad(body.getPtrTy(), field));
  }
  std::vector<llvm::Value*> arguments;
  for (llvm::Argument& argument : made->args()) arguments.push_back(&argument);
  llvm::CallInst* const result = body.CreateCall(type, target, arguments);
  if (const auto* known = llvm::dyn_cast<llvm::Function>(target))
    result->setCallingConv(known->getCallingConv());
  body.CreateRet(type->getReturnType()->isVoidTy() ? nullptr : result);
  return made;
}

}  // namespace

void add_descriptor(llvm::Module& module, const std::string& image, llvm::GlobalVariable& constants,
                    const std::vector<llvm::Constant*>& entries, bool is_linked) {
  llvm::IRBuilder<> types(module.getContext());
  llvm::Constant* const table =
      llvm::ConstantArray::get(llvm::ArrayType::get(types.getPtrTy(), entries.size()), entries);
  llvm::GlobalVariable* const descriptor = add_global(
      module,
      llvm::ConstantStruct::getAnon(
          {add_global(module, llvm::ConstantDataArray::getString(module.getContext(), image), true),
           types.getInt64(image.size()), &constants, add_global(module, table, true),
           llvm::ConstantPointerNull::get(types.getPtrTy())}),
      false);
  if (is_linked) return register_at_start(module, *descriptor);
  descriptor->setLinkage(llvm::GlobalValue::ExternalLinkage);
  descriptor->setName(kUnitSymbol);
}

llvm::FunctionCallee preserving_call(llvm::Module& module, llvm::FunctionCallee callee) {
  return add_preserving(module, callee.getCallee()->getName().str() + "_preserving", callee.getFunctionType(),
                        callee.getCallee());
}

llvm::FunctionCallee preserving_call_of_callee(llvm::Module& module, llvm::FunctionType* type) {
  return add_preserving(module, "kl1_callee_preserving", type, nullptr);
}

llvm::FunctionCallee conventional_call(llvm::Module& module, llvm::Function& callee) {
  return add_preserving(module, callee.getName().str() + "_entered", callee.getFunctionType(), &callee,
                        llvm::CallingConv::C);
}

}  // namespace kl1::jit
