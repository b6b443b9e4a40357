// Calls that are resolved at run time: methods, guards without a helper, and modules and predicates as data.
#include "library/builtins/code.hpp"

#include <array>

#include "core/objects/perform.hpp"
#include "core/objects/sequence_classes.hpp"
#include "core/term/guard_result.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/numbers.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

Term field(Term object, std::size_t index) { return object.cells()[1 + index].deref(); }
/// For the helpers: abi::kGuardFailed unless the object is of the class.
Word field_if(const ObjectClass& type, Word object_bits, std::size_t index) {
  const Term object = Term::from_bits(object_bits).deref();
  return type.is_class_of(object) ? field(object, index).bits() : abi::kGuardFailed;
}
Progress succeed(Call& /*call*/) { return Progress::done(); }

/// Its field is its name.
class ModuleClass final : public ObjectClass {
 public:
  constexpr ModuleClass() : ObjectClass("module", 1) {}
  Term rebuild(Heap& heap, const Contents& contents) const override {
    if (contents.terms.size() != 1 || !contents.terms[0].is_atom()) refuse_contents();
    return make(heap, contents.terms);
  }
  [[nodiscard]] std::string describe(Term object) const override {
    return "module#" + std::string(field(object, 0).as_atom().name());
  }
  [[nodiscard]] const Operations& methods() const override {
    static const Operations methods{
        {"name", "+?", [](Call& call) { return call.answer(1, field(call[0], 0)); }}};
    return methods;
  }
  [[nodiscard]] const Operations& guard_methods() const override {
    static const Operations methods{{"module", "+", succeed}, {"defined", "+ai", defined}};
    return methods;
  }

 private:
  static Progress defined(Call& call) {
    const Predicate* const predicate = call.node().program().find(
        field(call[0], 0).as_atom(), call[1].as_atom(), static_cast<std::size_t>(call.integer(2)));
    return predicate != nullptr ? Progress::done() : call.reject();
  }
};
constexpr ModuleClass kModuleClass;

Term make_module(Heap& heap, Term name) { return kModuleClass.make(heap, {&name, 1}); }

class PredicateClass final : public ObjectClass {
 public:
  /// The address only saves a search, and is 0 in an object that came from another node.
  enum Field : std::uint8_t { kModule, kName, kArity, kAddress, kFields };

  constexpr PredicateClass() : ObjectClass("predicate", kFields) {}
  Contents contents(Heap& /*heap*/, Term object) const override {
    return {{object.cells() + 1, kAddress}, {}};
  }
  Term rebuild(Heap& heap, const Contents& contents) const override {
    if (contents.terms.size() != kAddress || !contents.terms[kModule].is_atom() ||
        !contents.terms[kName].is_atom() || !contents.terms[kArity].is_integer()) {
      refuse_contents();
    }
    return make(heap,
                std::array{contents.terms[kModule], contents.terms[kName], contents.terms[kArity], Term()});
  }
  [[nodiscard]] std::string describe(Term object) const override {
    return "predicate#(" + std::string(field(object, kModule).as_atom().name()) + ':' +
           std::string(field(object, kName).as_atom().name()) + '/' +
           std::to_string(field(object, kArity).as_integer()) + ')';
  }
  [[nodiscard]] const Operations& methods() const override {
    static const Operations methods{
        {"arity", "+?", arity},
        {"name", "+?", [](Call& call) { return call.answer(1, field(call[0], kName)); }},
        {"module", "+?",
         [](Call& call) { return call.answer(1, make_module(call.heap(), field(call[0], kModule))); }},
        {"apply", "+v", [](Call& call) { return start(call, vector_elements(call.heap(), call[1])); }},
        {"call", "+*", [](Call& call) { return start(call, call.arguments().subspan(1)); }}};
    return methods;
  }
  [[nodiscard]] const Operations& guard_methods() const override {
    static const Operations methods{{"predicate", "+", succeed}, {"arity", "+-", arity}};
    return methods;
  }

 private:
  static Progress arity(Call& call) { return call.answer(1, field(call[0], kArity)); }

  static Progress start(Call& call, std::span<const Term> arguments) {
    const Term object = call[0];
    const auto wanted = static_cast<std::size_t>(field(object, kArity).as_integer());
    if (arguments.size() != wanted) {
      throw Fault("the predicate's arity is " + std::to_string(wanted) + ", not " +
                  std::to_string(arguments.size()));
    }
    const auto* predicate = reinterpret_cast<const Predicate*>(field(object, kAddress).bits());
    if (predicate == nullptr) {
      predicate = call.node().program().find(field(object, kModule).as_atom(), field(object, kName).as_atom(),
                                             wanted);
    }
    if (predicate == nullptr) throw Fault("the predicate is not defined");
    call.node().schedule(call.node().make_goal(*predicate, arguments));
    return Progress::done();
  }
};
constexpr PredicateClass kPredicateClass;

Progress new_module(Call& call) {
  return call.answer(
      0, call.node().program().has_module(call[1].as_atom()) ? make_module(call.heap(), call[1]) : call[1]);
}

Progress new_predicate(Call& call) {
  if (!kModuleClass.is_class_of(call[1]))
    throw Fault(describe(call.heap(), call[1]) + " is not a module object");
  const Predicate* predicate = call.node().program().find(field(call[1], 0).as_atom(), call[2].as_atom(),
                                                          static_cast<std::size_t>(call.integer(3)));
  if (predicate == nullptr) throw Fault("the module defines no such predicate");
  return call.answer(0, make_predicate_object(call.heap(), *predicate));
}

/// Null if the term is not an object.
const Operations* methods_of(Term term, bool in_guard) {
  if (term.is_object())
    return in_guard ? &term.object_class().guard_methods() : &term.object_class().methods();
  if (term.is_tuple()) return in_guard ? &vector_guard_methods() : &vector_methods();
  if (term.is_float()) return in_guard ? &float_guard_methods() : &float_methods();
  return nullptr;
}

[[gnu::always_inline]] inline Progress call_method(Node& node, Atom name, std::span<Term> arguments) {
  const Operations* methods = methods_of(arguments[0], false);
  if (methods == nullptr) throw Fault(describe(node.heap(), arguments[0]) + " is not an object");
  const Operation* method = methods->find(name, arguments.size());
  if (method == nullptr) methods->refuse("method", name, arguments.size());
  return invoke_operation(*method, node, arguments);
}

/// `generic:generic(Object, Message)`.
Progress send_method(Call& call) {
  const Term message = call[1];
  if (!message.is_atom() && !message.is_compound())
    throw Fault(describe(call.heap(), message) + " does not name a method");
  const std::size_t count = message.is_atom() ? 0 : message.functor().arity();
  ArgumentBuffer buffer;
  const std::span<Term> arguments = buffer.take(1 + count);
  arguments[0] = call[0];
  if (count > 0) copy_words(arguments.data() + 1, message.arguments().data(), count);
  return call_method(call.node(), message.is_atom() ? message.as_atom() : message.functor().name(),
                     arguments);
}

[[gnu::noinline]] void perform_method(Node& node, Word first, Word second, Word third, Word fourth,
                                      Word fifth) {
  perform(node, {first, second, third, fourth, fifth}, [&node](std::span<Term> arguments) {
    arguments[0] = arguments[0].deref();
    return arguments[0].is_variable() ? Progress::wait(arguments[0])
                                      : call_method(node, node.callee->name, arguments);
  });
}

void enter_method(abi::Registers* registers, Word first, Word second, Word third, Word fourth, Word fifth) {
  perform_method(Node::of(registers), first, second, third, fourth, fifth);
  if (registers->woken != abi::kNoGoal) Node::of(registers).run_woken();
}

/// The predicate behind an object, if it has so many arguments and a goal of it may start at once.
const Predicate* ready_predicate(Node& node, Word object_bits, std::size_t arity) {
  const Term object = Term::from_bits(object_bits).deref();
  if (!kPredicateClass.is_class_of(object) || node.must_yield() || node.woken != abi::kNoGoal) return nullptr;
  const auto* predicate =
      reinterpret_cast<const Predicate*>(object.cells()[1 + PredicateClass::kAddress].bits());
  return predicate != nullptr && predicate->arity == arity && predicate->instead_of_queueing == nullptr
             ? predicate
             : nullptr;
}

/// `generic:call` moves its arguments down by one, and jumps.
void enter_call(abi::Registers* registers, Word object, Word first, Word second, Word third, Word fourth) {
  Node& node = Node::of(registers);
  const Predicate* const predicate = ready_predicate(node, object, node.callee->arity - 1);
  if (predicate == nullptr) return enter_method(registers, object, first, second, third, fourth);
  const Word fifth = node.spilled[abi::kRegisterArguments];
  for (std::size_t index = abi::kRegisterArguments; index < predicate->arity; ++index) {
    node.spilled[index] = node.spilled[index + 1];
    asm("" : "+r"(index));  // Keeps the loop from becoming a call, which would cost every path a frame.
  }
  ++node.reductions;
  node.callee = predicate;
  predicate->code(registers, first, second, third, fourth, fifth);
}

void enter_apply(abi::Registers* registers, Word object, Word vector_bits, Word third, Word fourth,
                 Word fifth) {
  Node& node = Node::of(registers);
  const Term vector = Term::from_bits(vector_bits).deref();
  const Predicate* const predicate =
      vector.is_tuple() ? ready_predicate(node, object, vector.functor().arity()) : nullptr;
  if (predicate == nullptr) return enter_method(registers, object, vector_bits, third, fourth, fifth);
  ++node.reductions;
  invoke_predicate(node, *predicate, vector.cells() + 1);
}

Progress call_named_method(Call& call) {
  ArgumentBuffer buffer;
  const std::span<Term> arguments = buffer.take(call.arguments().size());
  copy_words(arguments.data(), call.arguments().data(), arguments.size());
  return call_method(call.node(), call.node().callee->name, arguments);
}

constexpr Operation kAnyMethod{"generic", "+*", call_named_method, nullptr, enter_method};
constexpr Operation kCallMethod{"generic", "+*", call_named_method, nullptr, enter_call};
constexpr Operation kApplyMethod{"generic", "+*", call_named_method, nullptr, enter_apply};
constexpr Operation kSendMethod{"generic", "++", send_method};

}  // namespace

const Operation& method_caller(std::string_view name, std::size_t arity) {
  if (name == "generic" && arity == 2) return kSendMethod;
  if (name == "apply" && arity == 2) return kApplyMethod;
  return name == "call" && arity > 0 ? kCallMethod : kAnyMethod;
}

Term make_predicate_object(Heap& heap, const Predicate& predicate) {
  return kPredicateClass.make(heap, std::array<Term, PredicateClass::kFields>{
                                        predicate.module, predicate.name, Term::integer(predicate.arity),
                                        Term::pointer(&predicate, 0)});
}

const Predicate& predicate_behind(Node& node, Term object) {
  if (!kPredicateClass.is_class_of(object))
    throw Fault(describe(node.heap(), object) + " is not a predicate; write predicate#(Module:Name/Arity)");
  const Predicate* const predicate = node.program().find(
      field(object, PredicateClass::kModule).as_atom(), field(object, PredicateClass::kName).as_atom(),
      static_cast<std::size_t>(field(object, PredicateClass::kArity).as_integer()));
  if (predicate == nullptr) throw Fault("the predicate is not defined");
  return *predicate;
}

std::pair<Atom, Atom> name_of_function(Heap& heap, Term object) {
  if (!kPredicateClass.is_class_of(object))
    throw Fault(describe(heap, object) + " is not a predicate; write predicate#(Module:Name/2)");
  if (field(object, PredicateClass::kArity) != Term::integer(2))
    throw Fault(describe(heap, object) + " must have two arguments: a key and its value");
  return {field(object, PredicateClass::kModule).as_atom(), field(object, PredicateClass::kName).as_atom()};
}

const Predicate& find_function(Node& node, Term module, Term name) {
  const Predicate* const function = node.program().find(module.as_atom(), name.as_atom(), 2);
  if (function == nullptr) throw Fault("the predicate is not defined");
  return *function;
}

void add_code_predicates(Library& library) {
  kModuleClass.make_known();
  kPredicateClass.make_known();
  library.add("new", {{"module", "?a", new_module}, {"predicate", "?+ai", new_predicate}});
}

}  // namespace kl1

using namespace kl1;  // NOLINT(google-build-using-namespace): the helpers have C linkage

Word kl1_predicate_arity(abi::Registers* /*registers*/, Word object) {
  return field_if(kPredicateClass, object, PredicateClass::kArity);
}

Word kl1_predicate_module(abi::Registers* registers, Word object) {
  const Word name = field_if(kPredicateClass, object, PredicateClass::kModule);
  return name == abi::kGuardFailed ? name
                                   : make_module(Node::of(registers).heap(), Term::from_bits(name)).bits();
}

Word kl1_module_name(abi::Registers* /*registers*/, Word object) { return field_if(kModuleClass, object, 0); }

Word kl1_code_name(abi::Registers* /*registers*/, Word object) {
  const Word name = field_if(kPredicateClass, object, PredicateClass::kName);
  return name != abi::kGuardFailed ? name : field_if(kModuleClass, object, 0);
}

Word kl1_guard(abi::Registers* registers, Word site, Word inputs) {
  Node& node = Node::of(registers);
  const auto& written = *reinterpret_cast<const Predicate*>(site);
  const Predicate& predicate = written.late_number != 0 ? late_target(node, written) : written;
  ArgumentBuffer buffer;
  const std::span<Term> all = buffer.take(predicate.arity);
  for (std::size_t index = 0; index < all.size(); ++index)
    all[index] = index < inputs ? Term::from_bits(node.spilled[index]).deref() : Term();

  const Operation* operation = predicate.operation;
  const bool is_method = operation->run == call_named_method || operation == &kSendMethod;
  if (is_method) {
    const Operations* methods = methods_of(all[0], true);
    operation = methods != nullptr ? methods->find(predicate.name, predicate.arity) : nullptr;
    if (operation == nullptr) return abi::kGuardFailed;
  }
  bool succeeded = false;
  Progress progress = Progress::done();
  try {
    if (!is_method && inputs != std::min(operation->modes.find('-'), all.size()))
      throw Fault("a guard's inputs must have values, and its outputs must be new variables");
    progress = operation->test(node, all, succeeded);
  } catch (const Fault& fault) {
    node.fail(predicate, all, fault.what());
  }
  if (!progress.is_done()) return needs(progress.awaited());
  if (!succeeded) return abi::kGuardFailed;
  return inputs == all.size() ? 0 : make_vector(node.heap(), all.subspan(inputs)).bits();
}
