// Terms: tagged words that point into one node's heap. A Term is valid until that node next collects,
// which it does only between goals. To keep one for longer, put it in a TermStore.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "kl1/abi.hpp"

namespace kl1 {

using abi::Word;
class ObjectClass;

/// An interned name, valid on every node of the process and for ever.
class Atom {
 public:
  /// Finds or adds the atom. Any thread may call it.
  static Atom named(std::string_view name);
  static constexpr Atom from_bits(Word bits) { return Atom(bits); }

  /// Whether the bits are those of an atom that has been made.
  static bool exists(Word bits);

  constexpr Atom() = default;
  [[nodiscard]] std::string_view name() const;
  /// Depends on the name alone.
  [[nodiscard]] std::uint64_t hash() const;
  /// Depends on the order in which atoms were made.
  [[nodiscard]] constexpr std::uint32_t number() const {
    return static_cast<std::uint32_t>(bits_) >> abi::kIntegerShift;
  }
  [[nodiscard]] constexpr Word bits() const { return bits_; }
  constexpr bool operator==(const Atom&) const = default;

 private:
  constexpr explicit Atom(Word bits) : bits_(bits) {}
  Word bits_ = abi::kNil;
};

/// The byte of a name's hash that its atom carries.
Word name_hash_byte(std::string_view name);

/// A name and an arity.
class Functor {
 public:
  constexpr Functor(Atom name, std::size_t arity) : bits_(name.bits() | (arity << abi::kArityShift)) {}
  Functor(std::string_view name, std::size_t arity) : Functor(Atom::named(name), arity) {}
  static constexpr Functor from_bits(Word bits) { return {Atom::from_bits(bits), 0}; }
  static constexpr Functor tuple(std::size_t size) { return {Atom::from_bits(abi::kTupleName), size}; }

  [[nodiscard]] constexpr Atom name() const {
    return Atom::from_bits(bits_ & ~(abi::kMaxFunctorArity << abi::kArityShift));
  }
  [[nodiscard]] constexpr std::size_t arity() const {
    return (bits_ >> abi::kArityShift) & abi::kMaxFunctorArity;
  }
  [[nodiscard]] constexpr bool is_tuple() const {
    return static_cast<std::uint32_t>(bits_) == abi::kTupleName;
  }
  [[nodiscard]] constexpr Word bits() const { return bits_; }
  constexpr bool operator==(const Functor&) const = default;

 private:
  Word bits_;
};

/// The tests and accessors look at this word only: call deref() first.
class Term {
 public:
  static constexpr std::int64_t kMaxInteger = (std::int64_t{1} << 59) - 1;
  static constexpr std::int64_t kMinInteger = -kMaxInteger - 1;

  /// The integer 0.
  constexpr Term() = default;
  constexpr Term(Atom atom) : bits_(atom.bits()) {}  // NOLINT(google-explicit-constructor): an atom is a term
  static constexpr Term from_bits(Word bits) { return Term(bits); }
  static Term pointer(const void* address, Word tag) { return Term(reinterpret_cast<Word>(address) + tag); }
  static constexpr Term nil() { return Term(abi::kNil); }
  /// Wraps to 60 bits.
  static constexpr Term integer(std::int64_t value) {
    return Term(static_cast<Word>(value) << abi::kIntegerShift);
  }
  static Term atom(std::string_view name) { return Atom::named(name); }

  /// Follows bound variables, to a value or an unbound variable.
  [[nodiscard]] Term deref() const {
    Term term = *this;
    while (term.is_variable()) {
      const Term content = *term.cells();
      if (content == term || content.is_goal()) break;
      term = content;
    }
    return term;
  }

  [[nodiscard]] constexpr Word bits() const { return bits_; }
  [[nodiscard]] constexpr Word tag() const { return bits_ & abi::kTagMask; }
  [[nodiscard]] constexpr bool is_atomic() const { return tag() == abi::kAtomicTag; }
  [[nodiscard]] constexpr bool is_integer() const { return (bits_ & abi::kAtomicMask) == 0; }
  [[nodiscard]] constexpr bool is_atom() const { return (bits_ & abi::kAtomicMask) == abi::kAtomBits; }
  [[nodiscard]] constexpr bool is_nil() const { return bits_ == abi::kNil; }
  [[nodiscard]] constexpr bool is_variable() const { return tag() == abi::kVariableTag; }
  [[nodiscard]] constexpr bool is_list() const { return tag() == abi::kListTag; }
  [[nodiscard]] constexpr bool is_float() const { return tag() == abi::kFloatTag; }
  [[nodiscard]] constexpr bool is_object() const { return tag() == abi::kObjectTag; }
  [[nodiscard]] constexpr bool is_goal() const { return tag() == abi::kGoalTag; }
  /// A functor structure or a tuple; functor() and arguments() apply to both.
  [[nodiscard]] constexpr bool has_functor() const { return tag() == abi::kFunctorTag; }
  /// A functor structure, as users know them.
  [[nodiscard]] bool is_compound() const { return has_functor() && !functor().is_tuple(); }
  [[nodiscard]] bool is_tuple() const { return has_functor() && functor().is_tuple(); }
  [[nodiscard]] bool is(Functor wanted) const { return has_functor() && functor() == wanted; }

  [[nodiscard]] constexpr std::int64_t as_integer() const {
    return static_cast<std::int64_t>(bits_) >> abi::kIntegerShift;
  }
  [[nodiscard]] constexpr Atom as_atom() const { return Atom::from_bits(bits_); }
  [[nodiscard]] double as_float() const { return std::bit_cast<double>(cells()->bits_); }
  [[nodiscard]] Term head() const { return cells()[0]; }
  [[nodiscard]] Term tail() const { return cells()[1]; }
  [[nodiscard]] Functor functor() const { return Functor::from_bits(cells()->bits_); }
  [[nodiscard]] std::span<const Term> arguments() const { return {cells() + 1, functor().arity()}; }
  /// Counts from 0.
  [[nodiscard]] Term argument(std::size_t index) const { return cells()[index + 1]; }
  [[nodiscard]] const ObjectClass& object_class() const {
    return *reinterpret_cast<const ObjectClass*>(cells()->bits_);
  }
  /// The words that a pointer refers to.
  [[nodiscard]] Term* cells() const { return reinterpret_cast<Term*>(bits_ & ~abi::kTagMask); }

  /// Identity, not equality of structure.
  constexpr bool operator==(const Term&) const = default;

 private:
  constexpr explicit Term(Word bits) : bits_(bits) {}
  Word bits_ = 0;
};

/// How far an operation got: to its end, or to an unbound variable after whose binding it should be retried.
class [[nodiscard]] Progress {
 public:
  static constexpr Progress done() { return Progress(Term()); }
  static constexpr Progress wait(Term variable) { return Progress(variable); }
  [[nodiscard]] constexpr bool is_done() const { return awaited_ == Term(); }
  [[nodiscard]] constexpr Term awaited() const { return awaited_; }

 private:
  constexpr explicit Progress(Term awaited) : awaited_(awaited) {}
  Term awaited_;
};

}  // namespace kl1
