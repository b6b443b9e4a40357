#include "jit/jit.hpp"

#include <llvm/ExecutionEngine/Orc/CompileUtils.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>

#include <stdexcept>

#include "jit/translate.hpp"
#include "kl1/generated.hpp"

namespace kl1::jit {
namespace {

namespace orc = llvm::orc;

void check(llvm::Error error) {
  if (error) throw std::runtime_error("LLVM failed: " + llvm::toString(std::move(error)));
}

template <class T>
T checked(llvm::Expected<T> result) {
  check(result.takeError());
  return std::move(*result);
}

orc::JITTargetMachineBuilder host() {
  static const bool is_missing = llvm::InitializeNativeTarget() || llvm::InitializeNativeTargetAsmPrinter();
  if (is_missing) throw std::runtime_error("LLVM cannot compile for this processor");
  orc::JITTargetMachineBuilder machine = checked(orc::JITTargetMachineBuilder::detectHost());
  machine.setRelocationModel(llvm::Reloc::PIC_).setCodeModel(llvm::CodeModel::Small);
  machine.getOptions().AllowFPOpFusion = llvm::FPOpFusion::Strict;
  return machine;
}

void run_passes(llvm::Module& module, llvm::TargetMachine& machine, const char* pipeline) {
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager groups;
  llvm::ModuleAnalysisManager modules;
  llvm::PassBuilder builder(&machine);
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(groups);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, groups, modules);
  llvm::ModulePassManager passes;
  check(builder.parsePassPipeline(passes, pipeline));
  passes.run(module, modules);
}

}  // namespace

std::string compile(const ir::Unit& unit, bool optimise) {
  const std::unique_ptr<llvm::TargetMachine> machine =
      checked(host()
                  .setCodeGenOptLevel(optimise ? llvm::CodeGenOptLevel::Default : llvm::CodeGenOptLevel::None)
                  .createTargetMachine());
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  llvm::Module module("kl1", context);
  module.setDataLayout(machine->createDataLayout());
  module.setTargetTriple(machine->getTargetTriple().str());
  translate(unit, module);
  run_passes(module, *machine, optimise ? "default<O2>" : "function(mem2reg)");
  return checked(orc::SimpleCompiler(*machine)(module))->getBuffer().str();
}

struct LoadedUnit::Session {
  std::unique_ptr<orc::LLJIT> jit;
};

LoadedUnit::LoadedUnit(std::string_view object) : session_(std::make_unique<Session>()) {
  session_->jit = checked(orc::LLJITBuilder()
                              .setJITTargetMachineBuilder(host())
                              .setPlatformSetUp(orc::setUpInactivePlatform)
                              .create());
  orc::LLJIT& jit = *session_->jit;
  orc::SymbolMap helpers;
#define KL1_ADD_HELPER(name, arguments, result)                                          \
  helpers[jit.mangleAndIntern("kl1_" #name)] = {orc::ExecutorAddr::fromPtr(&kl1_##name), \
                                                llvm::JITSymbolFlags::Callable};
  KL1_HELPERS(KL1_ADD_HELPER)
#undef KL1_ADD_HELPER
  check(jit.getMainJITDylib().define(orc::absoluteSymbols(std::move(helpers))));
  check(jit.addObjectFile(llvm::MemoryBuffer::getMemBufferCopy(object)));
  unit_ = checked(jit.lookup(kUnitSymbol)).toPtr<abi::Unit*>();
}

LoadedUnit::~LoadedUnit() = default;

}  // namespace kl1::jit
