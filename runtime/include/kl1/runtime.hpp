// KL1 inside a C++ program.
//
// A runtime's nodes run on threads of their own, and collect whenever they need to. Any thread may call any
// member, except where one says otherwise. A *run* lasts from the first use until a failure or cancel(); once
// a wait has reported that, the next use begins another, with the same code and none of the goals or
// variables.
#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/host_function.hpp"

namespace kl1 {

/// Such as "0.1.0".
std::string_view version();

struct RuntimeOptions {
  std::size_t nodes = 1;
  HeapOptions heap;
  std::vector<std::string> arguments;  ///< For `unix:argv`.
  std::size_t process_stack_bytes = std::size_t{256} << 10;
};

class Runtime {
 public:
  /// It has every module that was compiled into the executable.
  explicit Runtime(RuntimeOptions options = {});
  /// Cancels. Not from one of the runtime's own predicates or processes.
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

  // Adding code. The next start() links it, pausing the nodes. Not from the runtime's own predicates or
  // processes.

  /// These two are in the library kl1::jit. They give the warnings, and throw Error for errors.
  std::vector<Diagnostic> load_file(const std::string& path);
  std::vector<Diagnostic> load_string(std::string_view source, const std::string& name = "<string>");

  /// A body predicate, called on the goal's node once its inputs are ground. `name` is "module:name", or in
  /// module `host`. A parameter that is a mutable reference is an output, and the result is a last one.
  template <class Callable>
  void define(std::string_view name, Callable callable) {
    add(name, Role::Predicate, std::make_unique<detail::HostPredicate<Callable, false>>(std::move(callable)));
  }
  /// The same for the guard `host:name(...)`, which succeeds if the callable returns true. Outputs come last.
  template <class Callable>
  void define_guard(std::string_view name, Callable callable) {
    add(name, Role::Guard, std::make_unique<detail::HostPredicate<Callable, true>>(std::move(callable)));
  }
  /// Each goal of this predicate runs the callable on a stack of its own, where it may wait. A parameter that
  /// is not a Value, Reader, Writer or Promise is waited for first.
  template <class Callable>
  void define_process(std::string_view name, Callable callable) {
    add(name, Role::Process, std::make_unique<detail::HostProcess<Callable>>(std::move(callable)));
  }
  /// Predicates that work on the heap itself, such as those that make objects. See Library::add.
  void define_operations(std::string_view module, std::initializer_list<Operation> operations);

  // Running. These do not block, except to link.

  [[nodiscard]] Value variable();
  /// Starts the goal `name(arguments...)`; `name` is "module:name", or in module `main`. Throws Error if it
  /// or anything that has been loaded is undefined.
  template <class... Arguments>
  void start(std::string_view name, const Arguments&... arguments) {
    apply(name, {Value(arguments)...});
  }
  void apply(std::string_view name, std::vector<Value> arguments);

  // These block.

  /// Starts the goal with one more argument, and gives that once it is ground. Throws Error if it will not
  /// be.
  template <class T = Value, class... Arguments>
  T call(std::string_view name, const Arguments&... arguments) {
    const Value result = variable();
    start(name, arguments..., result);
    return result.get<T>();
  }
  /// Until no goal can run, and no Writer or Promise is open. The status is Ok if no goal is left.
  Report wait(Timeout timeout = std::nullopt);
  /// Ends the run, and unwinds the host processes. From one of the runtime's own it only asks for that.
  void cancel();

  struct State;
  /// For the library's own use.
  State& state() { return *state_; }

 private:
  enum class Role : std::uint8_t { Predicate, Guard, Process };
  void add(std::string_view name, Role role, std::unique_ptr<detail::HostFunction> function);

  std::unique_ptr<State> state_;
};

}  // namespace kl1
