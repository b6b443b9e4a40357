// Terms as a host sees them.
//
// A Value is an immutable copy of what was bound of a term, with a rooted handle for each part that was not.
// It holds no pointer into a heap, so any thread may copy, read and destroy it, also once its runtime is
// gone.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "kl1/result.hpp"
#include "kl1/term.hpp"

namespace kl1 {

class Value;

/// Specialise this, with `static Value to(const T&)` and `static T from(const Value&)`, for a type of your
/// own.
template <class T>
struct Convert;

/// How much of a term a wait is for.
enum class Until : std::uint8_t {
  Ground,
  Bound,  ///< Its top. The parts that are unbound come as variables.
};

namespace detail {
struct ValueBody;
struct Access;
}  // namespace detail

/// An accessor throws Error, naming the value, if that is of another kind.
class Value {
 public:
  enum class Kind : std::uint8_t {
    Integer,
    Float,
    Atom,  ///< Including [].
    String,
    List,  ///< Of at least one element.
    Compound,
    Vector,
    Object,
    Variable,   ///< It may have been bound since.
    Reference,  ///< To what cannot be copied: a C++ object's handle, or where a cycle closes.
  };

  /// The empty list.
  Value() : Value(Kind::Atom, abi::kNil) {}
  template <class T, class = decltype(Convert<std::decay_t<const T>>::to(std::declval<const T&>()))>
  Value(const T& value) : Value(Convert<std::decay_t<const T>>::to(value)) {}  // NOLINT: implicit on purpose

  /// Throws Error if it needs more than 60 bits.
  static Value integer(std::int64_t value) {
    if (value < Term::kMinInteger || value > Term::kMaxInteger) refuse_range(std::to_string(value));
    return {Kind::Integer, Term::integer(value).bits()};
  }
  static Value real(double value) { return {Kind::Float, std::bit_cast<Word>(value)}; }
  static Value atom(Atom name) { return {Kind::Atom, name.bits()}; }
  static Value atom(std::string_view name) { return atom(Atom::named(name)); }
  static Value string(std::string_view bytes);
  static Value list(std::vector<Value> elements, Value tail = {});
  static Value vector(std::vector<Value> elements);
  static Value compound(std::string_view name, std::vector<Value> arguments);
  /// What ObjectClass::rebuild makes of these contents.
  static Value object(const ObjectClass& type, std::vector<Value> terms, std::string_view bytes = {});

  [[nodiscard]] Kind kind() const { return kind_; }
  /// Whether it is an atom, or a compound, with this name and arity.
  [[nodiscard]] bool is(std::string_view name, std::size_t arity = 0) const;

  template <class T>
  [[nodiscard]] T as() const {
    return Convert<T>::from(*this);
  }
  [[nodiscard]] std::int64_t as_integer() const {
    if (kind_ != Kind::Integer) refuse("an integer");
    return Term::from_bits(bits_).as_integer();
  }
  [[nodiscard]] double as_float() const;
  /// Of an atom, a compound or an object's class.
  [[nodiscard]] std::string_view name() const;
  /// Of a string or an object.
  [[nodiscard]] const std::string& bytes() const;
  /// Of a compound, a vector or an object.
  [[nodiscard]] std::span<const Value> arguments() const;
  /// One of those, from 0.
  const Value& operator[](std::size_t index) const;
  /// Of a vector, or of a list as far as it is known.
  [[nodiscard]] std::vector<Value> elements() const;
  /// What follows those of a list: [], or a variable if it is a stream that is still open.
  [[nodiscard]] Value tail() const;
  /// In KL1's syntax. Variables are _1, _2 and so on.
  [[nodiscard]] std::string to_string() const;

  /// A newer copy. It blocks the thread, or in a host process only that process.
  Result<Value> wait(Timeout timeout = std::nullopt, Until until = Until::Ground) const;
  /// `wait().value().as<T>()`.
  template <class T = Value>
  T get(Timeout timeout = std::nullopt) const {
    return wait(timeout).value().as<T>();
  }
  /// Does as `=` in a body, without waiting for the result: if the terms differ, the run fails.
  void unify(const Value& other) const;

  /// Throws Error: "X is not `wanted`".
  [[noreturn]] void refuse(std::string_view wanted) const;
  [[noreturn]] static void refuse_range(const std::string& number);

 private:
  friend struct detail::Access;
  Value(Kind kind, Word bits, std::shared_ptr<detail::ValueBody> parts = nullptr)
      : kind_(kind), bits_(bits), parts_(std::move(parts)) {}

  Kind kind_;
  Word bits_;
  std::shared_ptr<detail::ValueBody> parts_;
};

template <>
struct Convert<Value> {
  static Value from(const Value& value) { return value; }
};

}  // namespace kl1
