// Running operations: waiting for their inputs, checking types, and finding them by name.
#include "kl1/operation.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "core/objects/perform.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "syntax/spelling.hpp"

namespace kl1 {
namespace {

[[gnu::noinline]] void perform_operation(Node& node, Word first, Word second, Word third, Word fourth,
                                         Word fifth) {
  perform(node, {first, second, third, fourth, fifth}, [&node](std::span<Term> arguments) {
    return invoke_operation(*node.callee->operation, node, arguments);
  });
}

}  // namespace

void refuse_input(Heap& heap, char mode, Term argument) {
  constexpr std::string_view kModes = "iafsv";
  constexpr std::array kNouns{"an integer", "an atom", "a float", "a string", "a vector"};
  throw Fault(describe(heap, argument) + " is not " + kNouns.at(kModes.find(mode)));
}

void Operation::enter(abi::Registers* registers, Word first, Word second, Word third, Word fourth,
                      Word fifth) {
  perform_operation(Node::of(registers), first, second, third, fourth, fifth);
  if (registers->woken != abi::kNoGoal) Node::of(registers).run_woken();
}

Predicate Predicate::built_in(std::string_view module, const Operation& operation) {
  return {.code = operation.entry != nullptr ? operation.entry : Operation::enter,
          .arity = static_cast<std::uint32_t>(operation.modes.size()),
          .module = Atom::named(module),
          .name = Atom::named(operation.name),
          .operation = &operation};
}

Heap& Call::heap() const { return node_.heap(); }

std::string_view Call::string(std::size_t index) const { return string_bytes(heap(), arguments_[index]); }

std::vector<Term> Call::list(std::size_t index) const {
  constexpr std::size_t kUsualLength = 16;
  std::vector<Term> elements;
  elements.reserve(kUsualLength);
  for (Term rest = arguments_[index]; rest.is_list(); rest = rest.tail().deref())
    elements.push_back(rest.head().deref());
  return elements;
}

void Call::give_slowly(std::size_t index, Term value) const {
  if (in_guard_) {
    arguments_[index] = value;
  } else if (!node_.unify(arguments_[index], value)) {
    throw Fault("the result " + describe(heap(), value) + " does not match " +
                describe(heap(), arguments_[index]));
  }
}

Progress Operation::invoke(Node& node, std::span<Term> arguments, Resource* receiver) const {
  return invoke_operation(*this, node, arguments, receiver);
}

Progress Operation::test(Node& node, std::span<Term> arguments, bool& succeeded) const {
  succeeded = true;
  const Progress inputs =
      prepare_inputs(node, modes, arguments, [&succeeded](char, Term) { succeeded = false; });
  if (!inputs.is_done() || !succeeded) return inputs;
  Call call(node, arguments, nullptr, true, context);
  const Progress progress = run(call);
  succeeded = !call.rejected();
  return progress;
}

Operations::Operations(std::initializer_list<Operation> operations) : Operations(Operations(), operations) {}

Operations::Operations(const Operations& base, std::initializer_list<Operation> more) : operations_(more) {
  // The additions come first, so that they override.
  operations_.insert(operations_.end(), base.operations_.begin(), base.operations_.end());
  for (const Operation& operation : operations_) names_.push_back(Atom::named(operation.name));
}

const Operation* Operations::find(Atom name, std::size_t arity) const {
  for (std::size_t index = 0; index < names_.size(); ++index) {
    if (names_[index] == name && operations_[index].accepts(arity)) return &operations_[index];
  }
  return nullptr;
}

Progress Operations::dispatch(Node& node, Term message, Resource& receiver) const {
  if (!message.is_atom() && !message.is_compound()) throw Fault("a message must be an atom or a functor");
  const Atom name = message.is_atom() ? message.as_atom() : message.functor().name();
  const std::size_t arity = message.is_atom() ? 0 : message.functor().arity();
  const Operation* operation = find(name, arity);
  if (operation == nullptr) refuse("message", name, arity);
  ArgumentBuffer buffer;
  const std::span<Term> arguments = buffer.take(arity);
  if (arity > 0) copy_words(arguments.data(), message.arguments().data(), arity);
  return invoke_operation(*operation, node, arguments, &receiver);
}

void Operations::refuse(std::string_view what, Atom name, std::size_t arity) const {
  std::string text =
      "unknown " + std::string(what) + ' ' + syntax::quote_atom(name.name()) + '/' + std::to_string(arity);
  std::vector<std::string_view> names;
  names.reserve(operations_.size());
  for (const Operation& operation : operations_) names.push_back(operation.name);
  const bool is_known = std::ranges::find(names, name.name()) != names.end();
  std::optional<std::string_view> meant = is_known ? name.name() : syntax::nearest(name.name(), names);
  for (const Operation& operation : operations_) {
    if (!meant && operation.name.starts_with(std::string(name.name()) + '_') && operation.accepts(arity))
      meant = operation.name;
  }
  if (meant) {
    const Operation* best = nullptr;
    for (const Operation& operation : operations_) {
      if (operation.name == *meant && (best == nullptr || operation.accepts(arity))) best = &operation;
    }
    text += "; did you mean " + std::string(*meant) + '/' + std::to_string(best->modes.size()) + '?';
  } else if (!names.empty()) {
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    text += "; there are";
    for (const std::string_view known : names) text.append(known == names.front() ? " " : ", ").append(known);
  }
  throw Fault(text);
}

}  // namespace kl1
