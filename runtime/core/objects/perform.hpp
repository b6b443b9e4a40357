// The steps of running an operation as a goal, for the entries that find the operation in different ways.
#pragma once

#include <array>
#include <memory>
#include <span>

#include "core/heap/words.hpp"
#include "core/objects/sequence_classes.hpp"
#include "core/scheduler/wakeups.hpp"
#include "kl1/node.hpp"

namespace kl1 {

/// Room for a call's arguments, which is on the stack unless they are many.
class ArgumentBuffer {
 public:
  ArgumentBuffer() {}  // NOLINT(modernize-use-equals-default): that would be deleted, for the union

  /// They are uninitialised.
  std::span<Term> take(std::size_t count) {
    if (count <= kFew) [[likely]]
      return {few_, count};
    many_ = std::make_unique<Term[]>(count);
    return {many_.get(), count};
  }

 private:
  static constexpr std::size_t kFew = 8;
  union {
    Term few_[kFew];
  };
  std::unique_ptr<Term[]> many_;
};

/// Throws the Fault for an input that does not suit its mode.
[[noreturn]] void refuse_input(Heap& heap, char mode, Term argument);

[[gnu::always_inline]] inline bool suits_mode(char mode, Term argument) {
  if (mode == '+') return true;
  if (mode == 'i') return argument.is_integer();
  if (mode == 's') return has_string_class(argument);
  if (mode == 'v') return has_vector_class(argument);
  if (mode == 'f') return argument.is_float();
  return mode != 'a' || argument.is_atom();
}

/// Dereferences the arguments and waits for the inputs. `mismatch` hears of the first of the wrong type.
template <class Mismatch>
[[gnu::always_inline]] inline Progress prepare_inputs(Node& node, std::string_view modes,
                                                      std::span<Term> arguments, Mismatch mismatch) {
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    const Term argument = arguments[index] = arguments[index].deref();
    const char mode = index < modes.size() ? modes[index] : '?';
    if (mode == '?' || mode == '-' || mode == '*') continue;
    if (argument.is_variable()) return Progress::wait(argument);
    if (mode == 'g' || mode == 'l') [[unlikely]] {
      const Progress whole = mode == 'g' ? await_ground(node, argument) : await_list(node, argument);
      if (!whole.is_done()) return whole;
    } else if (!suits_mode(mode, argument)) [[unlikely]] {
      mismatch(mode, argument);
      break;
    }
  }
  return Progress::done();
}

/// Operation::invoke, in line.
[[gnu::always_inline]] inline Progress invoke_operation(const Operation& operation, Node& node,
                                                        std::span<Term> arguments,
                                                        Resource* receiver = nullptr) {
  const Progress inputs = prepare_inputs(node, operation.modes, arguments, [&node](char mode, Term argument) {
    refuse_input(node.heap(), mode, argument);
  });
  if (!inputs.is_done()) return inputs;
  Call call(node, arguments, receiver, false, operation.context);
  return operation.run(call);
}

/// Runs the goal of the node's callee by `invoke`, which takes its arguments and gives a Progress. The goal
/// is suspended or put off if need be. The goals that it wakes are left to the caller.
template <class Invoke>
[[gnu::always_inline]] inline void perform(Node& node,
                                           const std::array<Word, abi::kRegisterArguments>& in_registers,
                                           Invoke invoke) {
  const Predicate& predicate = *node.callee;
  ArgumentBuffer buffer;
  const std::span<Term> arguments = buffer.take(predicate.arity);
  Term* const slots = arguments.data();
#pragma GCC unroll 5
  for (std::size_t index = 0; index < abi::kRegisterArguments; ++index)
    slots[index] = Term::from_bits(in_registers[index]);
  for (std::size_t index = abi::kRegisterArguments; index < arguments.size(); ++index)
    slots[index] = Term::from_bits(node.spilled[index]);
  if (node.must_yield()) [[unlikely]]
    return node.put_off(node.make_goal(predicate, arguments));
  try {
    const Progress progress = invoke(arguments);
    if (!progress.is_done()) return Wakeups::suspend_new(node, predicate, arguments, progress.awaited());
    ++node.reductions;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& fault) {
    node.fail(predicate, arguments, fault.what());
  }
}

}  // namespace kl1
