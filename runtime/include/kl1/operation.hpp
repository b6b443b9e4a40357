// Operations written in C++: the bodies of built-in predicates, of methods and of stream messages. Each
// states its inputs' modes, so that waiting and type errors are handled alike for all.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "kl1/heap.hpp"
#include "kl1/term.hpp"

namespace kl1 {

class Node;

/// One use of an operation. Its inputs are dereferenced and match their modes.
class Call {
 public:
  Call(Node& node, std::span<Term> arguments, Resource* receiver, bool in_guard, void* context = nullptr)
      : node_(node), arguments_(arguments), receiver_(receiver), context_(context), in_guard_(in_guard) {}

  [[nodiscard]] Node& node() const { return node_; }
  [[nodiscard]] Heap& heap() const;
  /// The operation's.
  [[nodiscard]] void* context() const { return context_; }
  /// The consumer that was sent the message.
  template <class Receiver>
  [[nodiscard]] Receiver& receiver() const {
    return static_cast<Receiver&>(*receiver_);
  }

  [[nodiscard]] std::span<const Term> arguments() const { return arguments_; }
  Term operator[](std::size_t index) const { return arguments_[index]; }
  [[nodiscard]] std::int64_t integer(std::size_t index) const { return arguments_[index].as_integer(); }
  [[nodiscard]] std::string_view string(std::size_t index) const;
  /// The dereferenced elements of an argument of mode 'l'.
  [[nodiscard]] std::vector<Term> list(std::size_t index) const;

  /// Unifies an argument with its result, or throws Fault. Gives Progress::done() for use in `return`.
  Progress answer(std::size_t index, Term value) const {
    give(index, value);
    return Progress::done();
  }
  /// The same, for results before the last.
  void give(std::size_t index, Term value) const {
    const Term output = arguments_[index];
    if (in_guard_ || !output.is_variable() || *output.cells() != output || value.is_variable())
      return give_slowly(index, value);
    *output.cells() = value;
  }
  /// Makes a guard method fail.
  Progress reject() {
    rejected_ = true;
    return Progress::done();
  }
  [[nodiscard]] bool rejected() const { return rejected_; }

 private:
  void give_slowly(std::size_t index, Term value) const;

  Node& node_;
  std::span<Term> arguments_;
  Resource* receiver_;
  void* context_;
  bool in_guard_;
  bool rejected_ = false;
};

struct Operation {
  std::string_view name;
  /// A letter for each argument: 'i' integer, 'a' atom, 'f' float, 's' string, 'v' vector, '+' bound,
  /// 'l' a whole list of bound elements, 'g' ground, '?' anything, '-' a guard's output.
  /// A last '*' allows any further arguments.
  std::string_view modes;
  /// Throws Fault on bad input. It is called again, from the start, after a wait.
  Progress (*run)(Call&);
  void* context = nullptr;
  /// A quicker way for a goal to do the same, which falls back on enter().
  abi::Code entry = nullptr;

  /// The code of a predicate that is an operation.
  static void enter(abi::Registers* registers, Word first, Word second, Word third, Word fourth, Word fifth);

  [[nodiscard]] bool accepts(std::size_t arity) const {
    return modes.ends_with('*') ? arity + 1 >= modes.size() : arity == modes.size();
  }
  /// Waits for the inputs, checks their types and runs. It overwrites `arguments`.
  Progress invoke(Node& node, std::span<Term> arguments, Resource* receiver = nullptr) const;
  /// The same for a guard method: an input of the wrong type, like a rejection, clears `succeeded`.
  Progress test(Node& node, std::span<Term> arguments, bool& succeeded) const;
};

/// Operations by name and arity.
class Operations {
 public:
  Operations() = default;
  Operations(std::initializer_list<Operation> operations);
  /// Those of `base` and some more.
  Operations(const Operations& base, std::initializer_list<Operation> more);

  [[nodiscard]] const Operation* find(Atom name, std::size_t arity) const;
  [[nodiscard]] std::span<const Operation> all() const { return operations_; }
  /// Runs the operation that a stream message names. An unknown one is a Fault that suggests the nearest.
  Progress dispatch(Node& node, Term message, Resource& receiver) const;
  /// Throws a Fault such as "unknown message putz/1; did you mean putc/1?".
  [[noreturn]] void refuse(std::string_view what, Atom name, std::size_t arity) const;

 private:
  std::vector<Operation> operations_;
  std::vector<Atom> names_;
};

/// Done if `term` has no unbound variable. Otherwise it starts a goal that follows the term as it grows,
/// and waits for that, so that a term built piecemeal is not searched again for each piece.
Progress await_ground(Node& node, Term term);
/// The same for the cells of a list and the tops of its elements. Throws Fault if it is not a list.
Progress await_list(Node& node, Term list);
/// The same for the cells alone.
Progress await_list_cells(Node& node, Term list);

}  // namespace kl1
