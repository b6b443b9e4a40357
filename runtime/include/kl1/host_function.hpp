// Turns C++ callables into predicates. Only Runtime uses this.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <string>
#include <tuple>
#include <type_traits>

#include "kl1/program.hpp"
#include "kl1/streams.hpp"

namespace kl1::detail {

/// The context of a host predicate's Operation.
struct HostFunction {
  virtual ~HostFunction() = default;
  /// Reads the inputs among the arguments and sets the outputs. False makes a guard fail.
  virtual bool call(std::span<Value> arguments) = 0;

  std::string modes;
  abi::Code entry = nullptr;
};

/// Ends the run with the exception that is being handled.
[[noreturn]] void fail_call(abi::Registers* registers, std::span<const Word> arguments);

template <class Parameter>
inline constexpr bool kIsOutput =
    std::is_lvalue_reference_v<Parameter> && !std::is_const_v<std::remove_reference_t<Parameter>>;

/// Numbers pass between registers and the callable with no Value in between.
template <class T>
inline constexpr bool kIsNumber = Integer<T> || std::same_as<T, double>;

/// What a parameter is kept in during a call.
template <class Parameter, class Plain = std::remove_cvref_t<Parameter>>
using Local = std::conditional_t<std::same_as<Plain, std::string_view>, std::string, Plain>;

template <class Parameter, class T>
decltype(auto) pass(T& local) {
  if constexpr (std::is_lvalue_reference_v<Parameter>) {
    return local;
  } else {
    return std::move(local);
  }
}

template <class Callable, bool IsGuard, class Signature = decltype(std::function(std::declval<Callable>()))>
class HostPredicate;

template <class Callable, bool IsGuard, class Return, class... Parameters>
class HostPredicate<Callable, IsGuard, std::function<Return(Parameters...)>> final : public HostFunction {
 public:
  static_assert(!IsGuard || std::same_as<Return, bool>, "a guard returns bool");

  explicit HostPredicate(Callable callable) : callable_(std::move(callable)) {
    modes = {(kIsOutput<Parameters> ? '-' : 'g')...};
    if (kHasResult) modes += '-';
    if constexpr (!IsGuard && kArity <= abi::kRegisterArguments && (kIsNumber<Parameters> && ...) &&
                  (!kHasResult || kIsNumber<Return>))
      entry = enter;
  }

  bool call(std::span<Value> arguments) override { return call(arguments, kIndices); }

 private:
  static constexpr bool kHasResult = !IsGuard && !std::is_void_v<Return>;
  static constexpr std::size_t kArity = sizeof...(Parameters) + (kHasResult ? 1 : 0);
  static constexpr std::index_sequence_for<Parameters...> kIndices{};

  template <class Parameter>
  static auto local(const Value& argument) {
    if constexpr (kIsOutput<Parameter>) {
      return Local<Parameter>();
    } else {
      return argument.as<Local<Parameter>>();
    }
  }

  template <std::size_t... Index>
  bool call([[maybe_unused]] std::span<Value> arguments, std::index_sequence<Index...> /*indices*/) {
    [[maybe_unused]] std::tuple<Local<Parameters>...> locals{local<Parameters>(arguments[Index])...};
    if constexpr (IsGuard) {
      if (!callable_(pass<Parameters>(std::get<Index>(locals))...)) return false;
    } else if constexpr (kHasResult) {
      arguments.back() = Value(callable_(pass<Parameters>(std::get<Index>(locals))...));
    } else {
      callable_(pass<Parameters>(std::get<Index>(locals))...);
    }
    [[maybe_unused]] const auto give = []<class Parameter>(Value& argument, const auto& output) {
      if constexpr (kIsOutput<Parameter>) argument = Value(output);
    };
    (give.template operator()<Parameters>(arguments[Index], std::get<Index>(locals)), ...);
    return true;
  }

  template <class T>
  static bool holds(Term term) {
    if constexpr (Integer<T>) return term.is_integer() && std::in_range<T>(term.as_integer());
    return term.is_float();
  }

  template <class T>
  static T read(Term term) {
    return Integer<T> ? static_cast<T>(term.as_integer()) : static_cast<T>(term.as_float());
  }

  /// The result's variable is young, and no goal waits for it.
  static void bind(abi::Registers* registers, Term variable, auto result) {
    if constexpr (Integer<Return>) {
      *variable.cells() = Term::integer(Convert<Return>::to(result).as_integer());
    } else {
      *registers->heap_top = std::bit_cast<Word>(result);
      *variable.cells() = Term::pointer(registers->heap_top++, abi::kFloatTag);
    }
  }

  /// False if the general way is needed.
  template <std::same_as<Term>... Inputs>
  [[gnu::always_inline]] static bool call_quickly(abi::Registers* registers, Term output, Inputs... inputs) {
    if (registers->reductions >= abi::reduction_limit(registers) || !(holds<Parameters>(inputs) && ...))
      return false;
    if (kHasResult && (!output.is_variable() || *output.cells() != output ||
                       reinterpret_cast<Word>(registers->heap_top) > registers->heap_limit))
      return false;
    auto* const self =
        static_cast<HostPredicate*>(static_cast<HostFunction*>(registers->callee->operation->context));
    try {
      if constexpr (kHasResult) {
        bind(registers, output, self->callable_(read<Parameters>(inputs)...));
      } else {
        self->callable_(read<Parameters>(inputs)...);
      }
    } catch (...) {
      fail_call(registers, std::array{inputs.bits()..., output.bits()});
    }
    abi::count_reductions(registers, 1);
    return true;
  }

  template <std::size_t... Index>
  [[gnu::always_inline]] static bool call_quickly(abi::Registers* registers,
                                                  std::array<Word, abi::kRegisterArguments> words,
                                                  std::index_sequence<Index...> /*indices*/) {
    return call_quickly(registers, Term::from_bits(words[kHasResult ? kArity - 1 : 0]),
                        Term::from_bits(words[Index]).deref()...);
  }

  static void enter(abi::Registers* registers, Word first, Word second, Word third, Word fourth, Word fifth) {
    if (!call_quickly(registers, {first, second, third, fourth, fifth}, kIndices)) [[unlikely]]
      Operation::enter(registers, first, second, third, fourth, fifth);
  }

  Callable callable_;
};

template <class T>
inline constexpr bool kIsHandle = std::same_as<T, Value> || std::same_as<T, Promise>;
template <class T>
inline constexpr bool kIsHandle<Reader<T>> = true;
template <class T>
inline constexpr bool kIsHandle<Writer<T>> = true;

template <class Callable, class Signature = decltype(std::function(std::declval<Callable>()))>
class HostProcess;

template <class Callable, class Return, class... Parameters>
class HostProcess<Callable, std::function<Return(Parameters...)>> final : public HostFunction {
 public:
  static_assert(std::is_void_v<Return> && ((!kIsOutput<Parameters> || kIsHandle<Local<Parameters>>) && ...),
                "a process gives its results through a Promise, a Writer or a Value");

  explicit HostProcess(Callable callable) : callable_(std::move(callable)) {
    modes.assign(sizeof...(Parameters), '?');
  }

  bool call([[maybe_unused]] std::span<Value> arguments) override {
    [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      [[maybe_unused]] std::tuple<Local<Parameters>...> locals{local<Local<Parameters>>(arguments[Index])...};
      callable_(pass<Parameters>(std::get<Index>(locals))...);
    }(std::index_sequence_for<Parameters...>());
    return true;
  }

 private:
  /// Takes the argument, which would otherwise keep the whole of a stream alive.
  template <class T>
  static T local(Value& slot) {
    const Value argument = std::exchange(slot, Value());
    if constexpr (kIsHandle<T>) {
      return T(argument);
    } else {
      return argument.get<T>();
    }
  }

  Callable callable_;
};

}  // namespace kl1::detail
