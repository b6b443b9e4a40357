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
#include <atomic>
#include <future>
#include <numeric>
#include <stdexcept>

#include "core/heap/limits.hpp"
#include "jit/llvm_scope.hpp"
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

/// Those that are to be optimised.
std::size_t count_blocks(const ir::Unit& unit) {
  std::size_t total = 0;
  for (const ir::Function& function : unit.functions) total += function.is_plain ? 0 : function.blocks.size();
  return total;
}

std::unique_ptr<llvm::TargetMachine> machine_for(const ir::Unit& unit, const Settings& settings) {
  const auto level =
      count_blocks(unit) > kLargeBlocks ? llvm::CodeGenOptLevel::Less : llvm::CodeGenOptLevel::Default;
  orc::JITTargetMachineBuilder machine = host();
  if (settings.destination != Destination::Memory) {
    machine.setCPU("").setFeatures("");
    machine.getOptions().UseInitArray = true;
  }
  return checked(machine.setCodeGenOptLevel(settings.optimise ? level : llvm::CodeGenOptLevel::None)
                     .createTargetMachine());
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
                         const Settings& settings) {
  const std::unique_ptr<llvm::TargetMachine> machine = machine_for(unit, settings);
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  const std::unique_ptr<llvm::Module> module = empty_module(context, *machine);
  translate(unit, parts, part, *module, settings);
  if (ir::should_verify()) verify_module(*module);
  run_passes(*module, *machine, pipeline_for(unit, settings.optimise));
  return checked(orc::SimpleCompiler(*machine)(*module))->getBuffer().str();
}

std::size_t count_threads() { return llvm::hardware_concurrency().compute_thread_count(); }

/// How many threads may help the caller. Each has a stack, and a part of the unit in memory.
std::size_t count_helpers() {
  constexpr std::size_t kRoomForEach = std::size_t{256} << 20;
  return std::min(count_threads(), nearest_limit().room() / kRoomForEach);
}

struct Partition {
  std::vector<std::size_t> parts;  ///< For each function.
  std::size_t optimised = 1;       ///< How many parts are. The later ones have the plain functions.
};

/// Lets the processors share the work of a unit. Functions that are near each other in the source stay
/// together, since calls between parts are not inlined.
Partition partition(const ir::Unit& unit, const Settings& settings) {
  constexpr std::size_t kLeastBlocksInPart = 500;
  constexpr std::size_t kMostBlocksInPart = 10'000;  // A part is in memory all at once.
  Partition result{std::vector<std::size_t>(unit.functions.size())};
  if (settings.destination == Destination::Object) return result;
  std::vector<std::size_t> order(unit.functions.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&unit](std::size_t index) {
    return std::tuple(std::string_view(unit.functions[index].file), unit.functions[index].line, index);
  });
  const std::size_t total = count_blocks(unit);
  result.optimised = std::clamp<std::size_t>(total / kLeastBlocksInPart, 1,
                                             std::max(count_threads(), total / kMostBlocksInPart));
  std::size_t before = 0;
  std::size_t plain_before = 0;
  for (const std::size_t index : order) {
    const ir::Function& function = unit.functions[index];
    result.parts[index] = function.is_plain ? result.optimised + plain_before / kMostBlocksInPart
                                            : before * result.optimised / total;
    (function.is_plain ? plain_before : before) += function.blocks.size();
  }
  return result;
}

}  // namespace

std::vector<std::string> compile(const ir::Unit& unit, const Settings& settings) {
  const Partition shares = partition(unit, settings);
  std::vector<std::string> objects(shares.parts.empty() ? 1 : std::ranges::max(shares.parts) + 1);
  std::atomic<std::size_t> next = 0;
  const auto compile_shares = [&] {
    const LlvmScope scope;
    for (std::size_t part = next++; part < objects.size(); part = next++) {
      Settings own = settings;
      own.optimise &= part < shares.optimised;
      objects[part] = compile_part(unit, shares.parts, part, own);
    }
  };
  std::vector<std::future<void>> others;
  const std::size_t helpers = objects.size() > 1 ? std::min(objects.size() - 1, count_helpers()) : 0;
  others.reserve(helpers);
  while (others.size() < helpers) others.push_back(std::async(std::launch::async, compile_shares));
  compile_shares();
  for (std::future<void>& other : others) other.get();
  return objects;
}

std::string llvm_text(const ir::Unit& unit, const Settings& settings) {
  const std::unique_ptr<llvm::TargetMachine> machine = machine_for(unit, settings);
  llvm::LLVMContext context;
  const std::unique_ptr<llvm::Module> module = empty_module(context, *machine);
  translate(unit, std::vector<std::size_t>(unit.functions.size(), 0), 0, *module, settings);
  verify_module(*module);
  run_passes(*module, *machine, pipeline_for(unit, settings.optimise));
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
  const LlvmScope scope;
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
