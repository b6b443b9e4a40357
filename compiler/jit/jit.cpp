#include "jit/jit.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ExecutionEngine/JITEventListener.h>
#include <llvm/ExecutionEngine/Orc/CompileUtils.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/ExecutionEngine/Orc/RTDyldObjectLinkingLayer.h>
#include <llvm/ExecutionEngine/SectionMemoryManager.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Passes/StandardInstrumentations.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Support/Threading.h>
#include <llvm/Target/TargetMachine.h>

#include <algorithm>
#include <future>
#include <numeric>
#include <stdexcept>

#include "jit/translate.hpp"
#include "kl1/generated.hpp"
#include "lower/verify.hpp"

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
  llvm::PassInstrumentationCallbacks callbacks;
  llvm::OptNoneInstrumentation skipper(false);
  skipper.registerCallbacks(callbacks);
  llvm::PassBuilder builder(&machine, {}, std::nullopt, &callbacks);
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(groups);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, groups, modules);
  llvm::ModulePassManager passes;
  check(builder.parsePassPipeline(passes, pipeline));
  passes.run(module, modules);
}

/// The lowering has already made the loops and chosen what to keep in registers. These passes give code as
/// fast as LLVM's -O2 does from it, in a fraction of the time.
constexpr const char* kPipeline =
    "function(mem2reg,early-cse,simplifycfg),globalopt,"
    "cgscc(inline,function(instcombine<no-verify-fixpoint>,jump-threading,simplifycfg,gvn,dse,tailcallelim)),"
    "globaldce";

/// A large program would rather start sooner than have the last few percent.
constexpr std::size_t kLargeBlocks = 20'000;
constexpr const char* kLargePipeline =
    "function(mem2reg,early-cse,simplifycfg),globalopt,"
    "cgscc(inline,function(early-cse<memssa>,simplifycfg,tailcallelim)),globaldce";

std::size_t count_blocks(const ir::Unit& unit) {
  std::size_t total = 0;
  for (const ir::Function& function : unit.functions) total += function.blocks.size();
  return total;
}

std::unique_ptr<llvm::TargetMachine> machine_for(const ir::Unit& unit, bool optimise) {
  const auto level =
      count_blocks(unit) > kLargeBlocks ? llvm::CodeGenOptLevel::Less : llvm::CodeGenOptLevel::Default;
  return checked(
      host().setCodeGenOptLevel(optimise ? level : llvm::CodeGenOptLevel::None).createTargetMachine());
}

const char* pipeline_for(const ir::Unit& unit, bool optimise) {
  if (!optimise) return "function(mem2reg)";
  return count_blocks(unit) > kLargeBlocks ? kLargePipeline : kPipeline;
}

std::unique_ptr<llvm::Module> empty_module(llvm::LLVMContext& context, const llvm::TargetMachine& machine) {
  auto module = std::make_unique<llvm::Module>("kl1", context);
  module->setDataLayout(machine.createDataLayout());
  module->setTargetTriple(machine.getTargetTriple().str());
  return module;
}

void verify_module(const llvm::Module& module) {
  std::string causes;
  llvm::raw_string_ostream out(causes);
  if (llvm::verifyModule(module, &out)) throw ir::Malformed("malformed LLVM IR: " + causes);
}

std::string compile_part(const ir::Unit& unit, std::span<const std::size_t> parts, std::size_t part,
                         bool optimise, bool with_lines) {
  const std::unique_ptr<llvm::TargetMachine> machine = machine_for(unit, optimise);
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  const std::unique_ptr<llvm::Module> module = empty_module(context, *machine);
  translate(unit, parts, part, *module, with_lines);
  if (ir::should_verify()) verify_module(*module);
  run_passes(*module, *machine, pipeline_for(unit, optimise));
  return checked(orc::SimpleCompiler(*machine)(*module))->getBuffer().str();
}

/// Gives each function a part, so that the processors share the work of a large unit. Functions that are
/// near each other in the source stay together, since calls between parts are not inlined.
std::vector<std::size_t> partition(const ir::Unit& unit) {
  constexpr std::size_t kLeastBlocksInPart = 2000;
  std::vector<std::size_t> order(unit.functions.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&unit](std::size_t index) {
    return std::tuple(std::string_view(unit.functions[index].file), unit.functions[index].line, index);
  });
  const std::size_t total = count_blocks(unit);
  const std::size_t count = std::clamp<std::size_t>(total / kLeastBlocksInPart, 1,
                                                    llvm::hardware_concurrency().compute_thread_count());
  std::vector<std::size_t> parts(order.size());
  std::size_t before = 0;
  for (const std::size_t index : order) {
    parts[index] = before * count / total;
    before += unit.functions[index].blocks.size();
  }
  return parts;
}

}  // namespace

std::vector<std::string> compile(const ir::Unit& unit, bool optimise, bool with_lines) {
  const std::vector<std::size_t> parts = partition(unit);
  std::vector<std::future<std::string>> others;
  for (std::size_t part = 1; part <= std::ranges::max(parts); ++part) {
    others.push_back(std::async(std::launch::async,
                                [&, part] { return compile_part(unit, parts, part, optimise, with_lines); }));
  }
  std::vector<std::string> objects{compile_part(unit, parts, 0, optimise, with_lines)};
  for (std::future<std::string>& other : others) objects.push_back(other.get());
  return objects;
}

std::string llvm_text(const ir::Unit& unit, bool optimise, bool with_lines) {
  const std::unique_ptr<llvm::TargetMachine> machine = machine_for(unit, optimise);
  llvm::LLVMContext context;
  const std::unique_ptr<llvm::Module> module = empty_module(context, *machine);
  translate(unit, std::vector<std::size_t>(unit.functions.size(), 0), 0, *module, with_lines);
  verify_module(*module);
  run_passes(*module, *machine, pipeline_for(unit, optimise));
  std::string text;
  llvm::raw_string_ostream out(text);
  module->print(out, nullptr);
  return text;
}

std::string target_description() {
  const orc::JITTargetMachineBuilder machine = host();
  std::vector<std::string> features = machine.getFeatures().getFeatures();
  std::ranges::sort(features);
  return LLVM_VERSION_STRING " " + machine.getTargetTriple().str() + " " + machine.getCPU() + " " +
         llvm::join(features, ",");
}

struct LoadedUnit::Session {
  std::unique_ptr<orc::LLJIT> jit;
};

LoadedUnit::LoadedUnit(const std::vector<std::string>& objects, Audience audience)
    : session_(std::make_unique<Session>()) {
  orc::LLJITBuilder builder;
  builder.setJITTargetMachineBuilder(host()).setPlatformSetUp(orc::setUpInactivePlatform);
  // JITLink's plugins find their other halves among the executable's dynamic symbols, which a static LLVM
  // lacks.
  const auto with_listeners = [audience](orc::ExecutionSession& session, const llvm::Triple& /*triple*/) {
    auto layer = std::make_unique<orc::RTDyldObjectLinkingLayer>(
        session, [] { return std::make_unique<llvm::SectionMemoryManager>(); });
    layer->setProcessAllSections(true);
    layer->registerJITEventListener(*llvm::JITEventListener::createGDBRegistrationListener());
    if (auto* const perf =
            audience == Audience::Profiler ? llvm::JITEventListener::createPerfJITEventListener() : nullptr)
      layer->registerJITEventListener(*perf);
    return layer;
  };
  if (audience != Audience::Nobody) builder.setObjectLinkingLayerCreator(with_listeners);
  session_->jit = checked(builder.create());
  orc::LLJIT& jit = *session_->jit;
  orc::SymbolMap helpers;
#define KL1_ADD_HELPER(name, arguments, result)                                          \
  helpers[jit.mangleAndIntern("kl1_" #name)] = {orc::ExecutorAddr::fromPtr(&kl1_##name), \
                                                llvm::JITSymbolFlags::Callable};
  KL1_HELPERS(KL1_ADD_HELPER)
#undef KL1_ADD_HELPER
  check(jit.getMainJITDylib().define(orc::absoluteSymbols(std::move(helpers))));
  for (const std::string& object : objects)
    check(jit.addObjectFile(llvm::MemoryBuffer::getMemBufferCopy(object)));
  unit_ = checked(jit.lookup(kUnitSymbol)).toPtr<abi::Unit*>();
}

LoadedUnit::~LoadedUnit() = default;

}  // namespace kl1::jit
