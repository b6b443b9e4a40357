// Running operations: waiting for their inputs, checking types, and finding them by name.
#include "kl1/operation.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <string>

#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "syntax/spelling.hpp"

namespace kl1 {
namespace {

using Arguments = boost::container::small_vector<Term, 8>;

/// What a bound argument should have been, or nothing if it suits its mode.
std::string_view unmet_type(char mode, Term argument) {
  switch (mode) {
    case 'i': return argument.is_integer() ? "" : "an integer";
    case 'a': return argument.is_atom() ? "" : "an atom";
    case 'f': return argument.is_float() ? "" : "a float";
    case 's': return is_string(argument) ? "" : "a string";
    case 'v': return is_vector(argument) ? "" : "a vector";
    default: return "";
  }
}

/// Dereferences the arguments and waits for the inputs. `mismatch` hears of the first of the wrong type.
template <class Mismatch>
Progress prepare(Node& node, std::string_view modes, std::span<Term> arguments, Mismatch mismatch) {
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    const Term argument = arguments[index] = arguments[index].deref();
    const char mode = index < modes.size() ? modes[index] : '?';
    if (mode == '?' || mode == '-' || mode == '*') continue;
    if (argument.is_variable()) return Progress::wait(argument);
    if (mode == 'g' || mode == 'l') {
      const Progress whole = mode == 'g' ? await_ground(node, argument) : await_list(node, argument);
      if (!whole.is_done()) return whole;
    } else if (const std::string_view wanted = unmet_type(mode, argument); !wanted.empty()) {
      mismatch(argument, wanted);
      break;
    }
  }
  return Progress::done();
}

void perform(Node& node, const Predicate& predicate, std::span<Term> arguments) {
  if (node.must_yield()) return node.put_off(node.make_goal(predicate, arguments));
  try {
    const Progress progress = predicate.operation->invoke(node, arguments);
    if (!progress.is_done()) return node.suspend(node.make_goal(predicate, arguments), progress.awaited());
    ++node.reductions;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& fault) {
    node.fail(predicate, arguments, fault.what());
  }
}

[[gnu::noinline]] void gather_and_perform(Node& node, Word first, Word second, Word third, Word fourth,
                                          Word fifth) {
  const Predicate& predicate = *node.callee;
  Arguments arguments{Term::from_bits(first), Term::from_bits(second), Term::from_bits(third),
                      Term::from_bits(fourth), Term::from_bits(fifth)};
  for (std::size_t index = abi::kRegisterArguments; index < predicate.arity; ++index) {
    arguments.push_back(Term::from_bits(node.spilled[index]));
  }
  perform(node, predicate, {arguments.data(), predicate.arity});
}

}  // namespace

void Operation::enter(abi::Registers* registers, Word first, Word second, Word third, Word fourth,
                      Word fifth) {
  gather_and_perform(Node::of(registers), first, second, third, fourth, fifth);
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

void Call::give(std::size_t index, Term value) const {
  if (in_guard_) {
    arguments_[index] = value;
  } else if (!node_.unify(arguments_[index], value)) {
    throw Fault("the result " + describe(heap(), value) + " does not match " +
                describe(heap(), arguments_[index]));
  }
}

Progress Call::answer(std::size_t index, Term value) const {
  give(index, value);
  return Progress::done();
}

Progress Operation::invoke(Node& node, std::span<Term> arguments, Resource* receiver) const {
  const Progress inputs = prepare(node, modes, arguments, [&node](Term argument, std::string_view wanted) {
    throw Fault(describe(node.heap(), argument) + " is not " + std::string(wanted));
  });
  if (!inputs.is_done()) return inputs;
  Call call(node, arguments, receiver, false, context);
  return run(call);
}

Progress Operation::test(Node& node, std::span<Term> arguments, bool& succeeded) const {
  succeeded = true;
  const Progress inputs =
      prepare(node, modes, arguments, [&succeeded](Term, std::string_view) { succeeded = false; });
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
  Arguments arguments;
  if (message.is_compound()) arguments.assign(message.arguments().begin(), message.arguments().end());
  const Operation* operation = find(name, arguments.size());
  if (operation == nullptr) refuse("message", name, arguments.size());
  return operation->invoke(node, {arguments.data(), arguments.size()}, &receiver);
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
