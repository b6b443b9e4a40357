// A host process: C++ that runs as a goal, and suspends as one. Between its waits it holds only rooted terms,
// so its node can collect and run other goals.
#pragma once

#include <exception>

#include "embed/fiber.hpp"
#include "embed/port.hpp"
#include "kl1/host_function.hpp"

namespace kl1::detail {

class alignas(16) Process {
 public:
  /// The Operation of a predicate whose goals are processes.
  static Progress start(Call& call);
  /// The one that this thread is in, if any.
  static Process* current();
  /// The same, if it can use the value directly.
  static Process* current_for(const Value& value);

  Process(Port& port, const Predicate& site, std::vector<Value> arguments);
  /// Unwinds it, if it has not finished.
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  [[nodiscard]] Port& port() const { return port_; }

  [[nodiscard]] bool is_unwinding() const { return is_unwinding_; }

  // These are called from inside, and may throw Unwinding. No Term survives them.

  /// Repeats `attempt`, which says what it needs, until it is done. False at the deadline.
  bool retry(const std::function<Progress()>& attempt, Deadline deadline);
  /// Lets the goals that it has woken run, and the node end its turn.
  void yield();

 private:
  friend class Processes;

  static void resume(abi::Registers* registers, Word process, Word, Word, Word, Word);
  static const Predicate kResume;

  void enter();
  void leave();
  Goal& continuation();
  void suspend(Term variable, Deadline deadline);

  Port& port_;
  const Predicate& site_;
  std::vector<Value> arguments_;
  Fiber fiber_;
  std::exception_ptr error_;
  bool is_unwinding_ = false;
};

/// Done once the term is bound that far.
Progress await_term(Node& node, Term term, Until until);

/// Calls `work`, and turns what a host's code throws into a Fault.
void as_fault(const std::function<void()>& work);

}  // namespace kl1::detail
