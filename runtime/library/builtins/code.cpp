// Calls that are resolved at run time: methods, guards without a helper, and modules and predicates as data.
#include "library/builtins/code.hpp"

#include <array>
#include <boost/container/small_vector.hpp>

#include "core/objects/sequence_classes.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/numbers.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

using Arguments = boost::container::small_vector<Term, 8>;

Term field(Term object, std::size_t index) { return object.cells()[1 + index].deref(); }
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
    static const Operations methods{{"module", "+", succeed}};
    return methods;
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

Progress call_method(Node& node, Atom name, Arguments& arguments) {
  const Operations* methods = methods_of(arguments[0], false);
  if (methods == nullptr) throw Fault(describe(node.heap(), arguments[0]) + " is not an object");
  const Operation* method = methods->find(name, arguments.size());
  if (method == nullptr) methods->refuse("method", name, arguments.size());
  return method->invoke(node, {arguments.data(), arguments.size()});
}

Progress call_named_method(Call& call) {
  static const Atom generic = Atom::named("generic");
  const Atom name = call.node().callee->name;
  Arguments arguments(call.arguments().begin(), call.arguments().end());
  if (name != generic || arguments.size() != 2) return call_method(call.node(), name, arguments);
  const Term message = call[1];
  if (message.is_variable()) return Progress::wait(message);
  arguments.pop_back();
  if (message.is_atom()) return call_method(call.node(), message.as_atom(), arguments);
  if (!message.is_compound()) throw Fault(describe(call.heap(), message) + " does not name a method");
  for (const Term argument : message.arguments()) arguments.push_back(argument);
  return call_method(call.node(), message.functor().name(), arguments);
}

}  // namespace

constexpr Operation kMethodCall{"generic", "+*", call_named_method};

Term make_predicate_object(Heap& heap, const Predicate& predicate) {
  return kPredicateClass.make(heap, std::array<Term, PredicateClass::kFields>{
                                        predicate.module, predicate.name, Term::integer(predicate.arity),
                                        Term::pointer(&predicate, 0)});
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

kl1::Word kl1_guard(kl1::abi::Registers* registers, kl1::Word site, kl1::Word inputs) {
  using namespace kl1;  // NOLINT(google-build-using-namespace): the helpers have C linkage
  Node& node = Node::of(registers);
  const auto& written = *reinterpret_cast<const Predicate*>(site);
  const Predicate& predicate = written.late_number != 0 ? late_target(node, written) : written;
  Arguments arguments(predicate.arity);
  for (std::size_t index = 0; index < inputs; ++index)
    arguments[index] = Term::from_bits(node.spilled[index]).deref();

  const Operation* operation = predicate.operation;
  if (operation == &kMethodCall) {
    const Operations* methods = methods_of(arguments[0], true);
    operation = methods != nullptr ? methods->find(predicate.name, predicate.arity) : nullptr;
    if (operation == nullptr) return abi::kGuardFailed;
  }
  bool succeeded = false;
  const std::span all(arguments.data(), arguments.size());
  Progress progress = Progress::done();
  try {
    if (predicate.operation != &kMethodCall && inputs != std::min(operation->modes.find('-'), all.size()))
      throw Fault("a guard's inputs must have values, and its outputs must be new variables");
    progress = operation->test(node, all, succeeded);
  } catch (const Fault& fault) {
    node.fail(predicate, all, fault.what());
  }
  if (!progress.is_done()) return Term::pointer(progress.awaited().cells(), abi::kGoalTag).bits();
  if (!succeeded) return abi::kGuardFailed;
  return inputs == all.size() ? 0 : make_vector(node.heap(), all.subspan(inputs)).bits();
}
