#include "jit/translate.hpp"

#include <llvm/IR/DIBuilder.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/TargetParser/Triple.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <optional>

#include "core/term/arithmetic.hpp"
#include "jit/glue.hpp"
#include "lower/lasting_locals.hpp"

namespace kl1::jit {
namespace {

using ir::Op;
using ir::Operand;
using llvm::Value;

class Translator {
 public:
  Translator(const ir::Unit& unit, llvm::Module& module, const Settings& settings)
      : unit_(unit),
        settings_(settings),
        module_(module),
        context_(module.getContext()),
        code_(context_),
        metadata_(context_) {
    if (settings.has_lines) debug_.emplace(module);
  }

  void translate(std::span<const std::size_t> parts, std::size_t part) {
    auto* table = llvm::ArrayType::get(word_, unit_.slots + 1);
    constants_ = new llvm::GlobalVariable(module_, table, false, llvm::GlobalValue::ExternalLinkage,
                                          part == 0 ? llvm::ConstantAggregateZero::get(table) : nullptr,
                                          "kl1_constants");
    const bool is_only_part = std::ranges::all_of(parts, [](std::size_t other) { return other == 0; });
    const bool is_linked = settings_.destination != Destination::Memory;
    constants_->setDSOLocal(part == 0 || is_linked);
    if (is_only_part) constants_->setLinkage(llvm::GlobalValue::InternalLinkage);
    for (std::size_t index = 0; index < functions_.size(); ++index) {
      if (parts[index] == part && !unit_.functions[index].prefers_inlining) to_define_.push_back(index);
    }
    // The list grows, as calls of functions that are to be inlined are met.
    for (std::size_t next = 0; next < to_define_.size(); ++next) {  // NOLINT(modernize-loop-convert)
      const ir::Function& function = unit_.functions[to_define_[next]];
      llvm::Function& target = *declared(to_define_[next]);
      define(function, target);
      target.setDSOLocal(true);
      if (is_only_part || function.prefers_inlining) target.setLinkage(llvm::GlobalValue::InternalLinkage);
    }
    if (part == 0) {
      std::vector<llvm::Constant*> entries(unit_.entries);
      for (std::size_t index = 0; index < entries.size(); ++index) entries[index] = declared(index);
      add_descriptor(module_, unit_.image, *constants_, entries, is_linked);
    }
    if (debug_) debug_->finalize();
  }

 private:
  /// Declaring every function in every part would take quadratic time.
  llvm::Function* declared(std::size_t index) {
    if (functions_[index] != nullptr) return functions_[index];
    functions_[index] = declare(unit_.functions[index], index < unit_.entries);
    functions_[index]->setDSOLocal(settings_.destination != Destination::Memory);
    if (unit_.functions[index].prefers_inlining) to_define_.push_back(index);
    return functions_[index];
  }

  void describe_function(const ir::Function& function, llvm::Function& target) {
    std::error_code ignored;
    llvm::DIFile* const file =
        debug_->createFile(function.file, std::filesystem::current_path(ignored).string());
    if (module_.debug_compile_units().empty()) {
      module_.addModuleFlag(llvm::Module::Warning, "Debug Info Version", llvm::DEBUG_METADATA_VERSION);
      debug_->createCompileUnit(llvm::dwarf::DW_LANG_C, file, "kl1c", true, "", 0);
    }
    target.setSubprogram(
        debug_->createFunction(file, function.name, "", file, function.line,
                               debug_->createSubroutineType(debug_->getOrCreateTypeArray({})), function.line,
                               llvm::DINode::FlagZero, llvm::DISubprogram::SPFlagDefinition));
  }

  void set_line(std::uint32_t line, const llvm::Function& target) {
    if (debug_)
      code_.SetCurrentDebugLocation(llvm::DILocation::get(context_, line, 0, target.getSubprogram()));
  }

  llvm::Type* type_of(ir::Type type) { return type == ir::Type::Float ? real_ : word_; }

  llvm::FunctionType* type_taking_words(std::size_t words, bool has_result) {
    std::vector<llvm::Type*> parameters(1 + words, word_);
    parameters[0] = pointer_;
    return llvm::FunctionType::get(has_result ? word_ : code_.getVoidTy(), parameters, false);
  }

  llvm::Function* declare(const ir::Function& function, bool is_entry) {
    std::vector<llvm::Type*> parameters{pointer_};
    for (std::size_t index = 0; index < function.parameters; ++index)
      parameters.push_back(type_of(function.locals[index]));
    auto* type = llvm::FunctionType::get(function.has_result ? word_ : code_.getVoidTy(), parameters, false);
    llvm::Function* declared =
        llvm::Function::Create(type, llvm::GlobalValue::ExternalLinkage, function.name, module_);
    // This passes twelve arguments in registers and saves none, so that more last calls can be jumps.
    if (!is_entry && !function.is_plain && is_x86_) declared->setCallingConv(llvm::CallingConv::PreserveNone);
    // Errors unwind through compiled code.
    declared->setUWTableKind(llvm::UWTableKind::Sync);
    declared->addDereferenceableParamAttr(0, sizeof(abi::Registers));
    if (function.prefers_inlining) declared->addFnAttr(llvm::Attribute::AlwaysInline);
    if (function.is_plain) {
      declared->addFnAttr(llvm::Attribute::OptimizeNone);
      declared->addFnAttr(llvm::Attribute::NoInline);
    }
    return declared;
  }

  void define(const ir::Function& function, llvm::Function& target) {
    is_plain_ = function.is_plain;
    blocks_.clear();
    locals_.clear();
    for (std::size_t index = 0; index < function.blocks.size(); ++index) {
      const std::string name = context_.shouldDiscardValueNames() ? "" : ir::block_name(function, index);
      blocks_.push_back(llvm::BasicBlock::Create(context_, name, &target));
    }
    code_.SetInsertPoint(blocks_.front());
    if (debug_) describe_function(function, target);
    set_line(function.line, target);
    node_ = target.getArg(0);
    is_lasting_ = ir::find_lasting_locals(function);
    for (std::size_t index = 0; index < function.locals.size(); ++index)
      locals_.push_back(is_lasting_[index] ? code_.CreateAlloca(type_of(function.locals[index])) : nullptr);
    for (unsigned index = 0; index < function.parameters; ++index) assign(index, target.getArg(index + 1));
    for (std::size_t index = 0; index < function.blocks.size(); ++index) {
      code_.SetInsertPoint(blocks_[index]);
      is_special_path_ = !is_plain_ && function.blocks[index].role == ir::kSpecialRole;
      is_detour_ = !is_plain_ && is_x86_ && function.blocks[index].is_detour();
      for (const ir::Instruction& instruction : function.blocks[index].instructions) {
        set_line(instruction.line, target);
        Value* value = perform(instruction);
        if (instruction.result) assign(instruction.result->value, value);
      }
      terminate(function.blocks[index].terminator);
    }
  }

  void assign(std::size_t local, Value* value) {
    if (is_lasting_[local]) code_.CreateStore(value, locals_[local]);
    if (!is_lasting_[local]) locals_[local] = value;
  }

  /// Telling the heap from the registers lets the heap's top stay in a machine register.
  llvm::MDNode* memory_kind(llvm::StringRef name) {
    llvm::MDNode* type = metadata_.createTBAAScalarTypeNode(name, metadata_.createTBAARoot("kl1"));
    return metadata_.createTBAAStructTagNode(type, type, 0);
  }

  llvm::LoadInst* load(llvm::Type* type, Value* address, llvm::MDNode* kind) {
    llvm::LoadInst* loaded = code_.CreateLoad(type, address);
    if (is_plain_) return loaded;
    loaded->setMetadata(kind != nullptr ? llvm::LLVMContext::MD_tbaa : llvm::LLVMContext::MD_invariant_load,
                        kind != nullptr ? kind : llvm::MDNode::get(context_, {}));
    return loaded;
  }

  Value* store(Value* value, Value* address, llvm::MDNode* kind) {
    code_.CreateStore(value, address)->setMetadata(llvm::LLVMContext::MD_tbaa, is_plain_ ? nullptr : kind);
    return nullptr;
  }

  Value* offset(Value* pointer, std::int64_t bytes) {
    return code_.CreatePtrAdd(pointer, llvm::ConstantInt::getSigned(word_, bytes));
  }
  Value* in_heap(Value* word, std::int64_t bytes) {
    return offset(code_.CreateIntToPtr(word, pointer_), bytes);
  }
  Value* in_node(std::size_t bytes) { return offset(node_, static_cast<std::int64_t>(bytes)); }
  Value* spilled(std::size_t index) {
    return in_node(offsetof(abi::Registers, spilled) + index * abi::kWordBytes);
  }

  Value* value_of(const Operand& operand) {
    switch (operand.kind) {
      case Operand::Kind::Number: return code_.getInt64(operand.value);
      case Operand::Kind::Float: return code_.CreateBitCast(code_.getInt64(operand.value), real_);
      case Operand::Kind::Local:
        if (!is_lasting_[operand.value]) return locals_[operand.value];
        return code_.CreateLoad(llvm::cast<llvm::AllocaInst>(locals_[operand.value])->getAllocatedType(),
                                locals_[operand.value]);
      case Operand::Kind::Slot: break;
    }
    return load(word_, offset(constants_, static_cast<std::int64_t>(operand.value * abi::kWordBytes)),
                nullptr);
  }

  std::vector<Value*> values_of(const std::vector<Operand>& operands) {
    std::vector<Value*> values;
    values.reserve(operands.size() + 1);
    for (const Operand& operand : operands) values.push_back(value_of(operand));
    return values;
  }

  Value* read(ir::Register field) {
    using abi::Registers;
    static constexpr std::array kOffsets{
        offsetof(Registers, heap_top),        offsetof(Registers, heap_limit),
        offsetof(Registers, stack_limit),     offsetof(Registers, reductions),
        offsetof(Registers, reduction_limit), offsetof(Registers, woken),
        offsetof(Registers, priority),        offsetof(Registers, vector_class),
        offsetof(Registers, string_class)};
    llvm::LoadInst* loaded = load(word_, in_node(kOffsets.at(static_cast<std::size_t>(field))),
                                  field == ir::Register::HeapTop      ? heap_top_
                                  : field == ir::Register::Reductions ? reductions_
                                                                      : registers_);
    // Another thread sets this limit. An atomic load would also fence the optimiser off the heap's top.
    loaded->setVolatile(field == ir::Register::ReductionLimit);
    return loaded;
  }

  Value* call(llvm::FunctionCallee callee, std::vector<Value*> arguments) {
    arguments.insert(arguments.begin(), node_);
    llvm::CallInst* const made = code_.CreateCall(callee, arguments);
    if (const auto* known = llvm::dyn_cast<llvm::Function>(callee.getCallee()))
      made->setCallingConv(known->getCallingConv());
    return made;
  }

  Value* call_predicate(const std::vector<Value*>& in) {
    store(in[0], in_node(offsetof(abi::Registers, callee)), registers_);
    llvm::FunctionType* const type = type_taking_words(abi::kRegisterArguments, false);
    return call(is_detour_ ? preserving_call_of_callee(module_, type)
                           : llvm::FunctionCallee(type, load(pointer_, in_heap(in[0], 0), nullptr)),
                {in.begin() + 1, in.end()});
  }

  Value* call_function(std::size_t index, const std::vector<Value*>& in) {
    llvm::Function* const callee = declared(index);
    // Otherwise a process that never takes this path would save every register each time it woke.
    const bool is_apart = is_special_path_ && callee->getCallingConv() == llvm::CallingConv::PreserveNone &&
                          !unit_.functions[index].prefers_inlining;
    return call(is_apart ? conventional_call(module_, *callee) : callee, in);
  }

  Value* call_helper(const ir::Helper& helper, const std::vector<Value*>& in) {
    const llvm::FunctionCallee callee = module_.getOrInsertFunction(
        "kl1_" + std::string(helper.name), type_taking_words(helper.arguments, helper.has_result));
    // Goals that wake each other would pile up the saved registers on the stack.
    return call(is_detour_ && helper.name != "unify_and_run" ? preserving_call(module_, callee) : callee, in);
  }

  /// LLVM's quick instruction selector knows only the frame's address.
  Value* stack_pointer() {
    if (!is_plain_) return code_.CreateStackSave();
    return code_.CreateIntrinsic(llvm::Intrinsic::frameaddress, {pointer_}, {code_.getInt32(0)});
  }

  Value* call_math(Operator op, const std::vector<Value*>& in) {
    if (op == Operator::Sqrt) return code_.CreateUnaryIntrinsic(llvm::Intrinsic::sqrt, in[0]);
    auto* type = llvm::FunctionType::get(real_, std::vector<llvm::Type*>(in.size(), real_), false);
    llvm::CallInst* result = code_.CreateCall(module_.getOrInsertFunction(info(op).name, type), in);
    result->setDoesNotAccessMemory();
    if (!is_exact(op)) result->addFnAttr(llvm::Attribute::NoBuiltin);
    return result;
  }

  Value* perform(const ir::Instruction& instruction) {
    const std::vector<Value*> in = values_of(instruction.operands);
    const auto index = static_cast<std::size_t>(instruction.detail);
    switch (instruction.op) {
      case Op::Move: return in[0];
      case Op::Add: return code_.CreateAdd(in[0], in[1]);
      case Op::Subtract: return code_.CreateSub(in[0], in[1]);
      case Op::Multiply: return code_.CreateMul(in[0], in[1]);
      case Op::Divide: return code_.CreateSDiv(in[0], in[1]);
      case Op::Remainder: return code_.CreateSRem(in[0], in[1]);
      case Op::ShortDivide:
      case Op::ShortRemainder: {
        const auto opcode =
            instruction.op == Op::ShortDivide ? llvm::Instruction::UDiv : llvm::Instruction::URem;
        const auto low = [&](llvm::Value* word) { return code_.CreateTrunc(word, code_.getInt32Ty()); };
        return code_.CreateZExt(code_.CreateBinOp(opcode, low(in[0]), low(in[1])), code_.getInt64Ty());
      }
      case Op::And: return code_.CreateAnd(in[0], in[1]);
      case Op::Or: return code_.CreateOr(in[0], in[1]);
      case Op::Xor: return code_.CreateXor(in[0], in[1]);
      case Op::ShiftLeft: return code_.CreateShl(in[0], in[1]);
      case Op::ShiftRightSigned: return code_.CreateAShr(in[0], in[1]);
      case Op::ShiftRightUnsigned: return code_.CreateLShr(in[0], in[1]);
      case Op::FloatAdd: return code_.CreateFAdd(in[0], in[1]);
      case Op::FloatSubtract: return code_.CreateFSub(in[0], in[1]);
      case Op::FloatMultiply: return code_.CreateFMul(in[0], in[1]);
      case Op::FloatDivide: return code_.CreateFDiv(in[0], in[1]);
      case Op::FloatNegate: return code_.CreateFNeg(in[0]);
      case Op::Math: return call_math(static_cast<Operator>(index), in);
      case Op::ToFloat: return code_.CreateSIToFP(in[0], real_);
      case Op::Truncate: return code_.CreateFPToSI(in[0], word_);
      case Op::FloatFromBits: return code_.CreateBitCast(in[0], real_);
      case Op::FloatToBits: return code_.CreateBitCast(in[0], word_);
      case Op::Load: return load(word_, in_heap(in[0], instruction.detail), heap_);
      case Op::LoadByte:
        return code_.CreateZExt(load(code_.getInt8Ty(), in_heap(in[0], instruction.detail), heap_), word_);
      case Op::Store: return store(in[1], in_heap(in[0], instruction.detail), heap_);
      case Op::Allocate: {
        Value* top = read(ir::Register::HeapTop);
        store(code_.CreateAdd(top, code_.getInt64(index * abi::kWordBytes)),
              in_node(offsetof(abi::Registers, heap_top)), heap_top_);
        return top;
      }
      case Op::Read: return read(static_cast<ir::Register>(index));
      case Op::CountReductions:
        return store(code_.CreateAdd(read(ir::Register::Reductions), code_.getInt64(index)),
                     in_node(offsetof(abi::Registers, reductions)), reductions_);
      case Op::StackPointer: return code_.CreatePtrToInt(stack_pointer(), word_);
      case Op::Reserve: return code_.CreatePtrToInt(code_.CreateAlloca(word_, code_.getInt64(index)), word_);
      case Op::ReadSpilled: return load(word_, spilled(index), registers_);
      case Op::Spill: return store(in[0], spilled(index), registers_);
      case Op::Call: return call_function(index, in);
      case Op::CallHelper: return call_helper(ir::kHelpers[index], in);
      case Op::CallPredicate: break;
    }
    return call_predicate(in);
  }

  void terminate(const ir::Terminator& exit) {
    using Kind = ir::Terminator::Kind;
    using Test = llvm::CmpInst;
    static constexpr std::array kTests{Test::ICMP_EQ,  Test::ICMP_SLT, Test::ICMP_ULT,
                                       Test::FCMP_OLT, Test::FCMP_OLE, Test::FCMP_OEQ};
    const std::vector<Value*> in = values_of(exit.operands);
    if (exit.kind == Kind::Return) {
      code_.CreateRet(in.empty() ? nullptr : in[0]);
    } else if (exit.kind == Kind::Branch) {
      llvm::MDNode* weights = nullptr;
      if (exit.odds == ir::Odds::Likely) weights = metadata_.createLikelyBranchWeights();
      if (exit.odds == ir::Odds::Unlikely) weights = metadata_.createUnlikelyBranchWeights();
      code_.CreateCondBr(code_.CreateCmp(kTests.at(static_cast<std::size_t>(exit.relation)), in[0], in[1]),
                         blocks_[exit.targets[0]], blocks_[exit.targets[1]], is_plain_ ? nullptr : weights);
    } else if (exit.kind == Kind::Switch) {
      llvm::SwitchInst* choice = code_.CreateSwitch(in[0], blocks_[exit.targets.back()]);
      for (std::size_t key = 0; key < exit.keys.size(); ++key)
        choice->addCase(code_.getInt64(exit.keys[key]), blocks_[exit.targets[key]]);
    } else {
      code_.CreateBr(blocks_[exit.targets[0]]);
    }
  }

  const ir::Unit& unit_;
  const Settings& settings_;
  llvm::Module& module_;
  llvm::LLVMContext& context_;
  llvm::IRBuilder<> code_;
  llvm::MDBuilder metadata_;
  std::optional<llvm::DIBuilder> debug_;
  llvm::Type* word_ = code_.getInt64Ty();
  llvm::Type* real_ = code_.getDoubleTy();
  llvm::PointerType* pointer_ = code_.getPtrTy();
  llvm::MDNode* heap_ = memory_kind("heap");
  llvm::MDNode* heap_top_ = memory_kind("heap top");
  llvm::MDNode* reductions_ = memory_kind("reductions");
  llvm::MDNode* registers_ = memory_kind("registers");
  llvm::GlobalVariable* constants_ = nullptr;
  std::vector<llvm::Function*> functions_{unit_.functions.size()};
  std::vector<std::size_t> to_define_;
  bool is_plain_ = false;  ///< Nothing will read hints for the optimiser, and they cost time.
  bool is_detour_ = false;
  bool is_special_path_ = false;
  bool is_x86_ = llvm::Triple(module_.getTargetTriple()).isX86();
  Value* node_ = nullptr;
  std::vector<llvm::BasicBlock*> blocks_;
  std::vector<bool> is_lasting_;
  std::vector<Value*> locals_;  ///< The address of a lasting one, or else its latest value.
};

}  // namespace

void translate(const ir::Unit& unit, std::span<const std::size_t> parts, std::size_t part,
               llvm::Module& module, const Settings& settings) {
  Translator(unit, module, settings).translate(parts, part);
}

}  // namespace kl1::jit
