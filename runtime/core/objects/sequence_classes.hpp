// The classes behind vectors and strings that compiled code recognises, and their methods.
#pragma once

#include "kl1/object.hpp"

namespace kl1 {

class VectorClass final : public ObjectClass {
 public:
  constexpr explicit VectorClass(std::uint32_t fields) : ObjectClass("vector", fields) {}
  Contents contents(Heap& heap, Term object) const override;
  Term rebuild(Heap& heap, const Contents& contents) const override;
  [[nodiscard]] const Operations& methods() const override;
  [[nodiscard]] const Operations& guard_methods() const override;
};

class StringClass final : public ObjectClass {
 public:
  constexpr StringClass(std::uint32_t fields, Tail tail) : ObjectClass("string", fields, tail) {}
  Contents contents(Heap& heap, Term object) const override;
  Term rebuild(Heap& heap, const Contents& contents) const override;
  [[nodiscard]] const Operations& methods() const override;
  [[nodiscard]] const Operations& guard_methods() const override;
};

// versions.hpp explains the newest, the older and the roped.
extern const VectorClass kNewestVector;
extern const VectorClass kOlderVector;
extern const VectorClass kRopedVector;
extern const StringClass kPlainString;
extern const StringClass kNewestString;
extern const StringClass kOlderString;
extern const StringClass kRopedString;

inline const ObjectClass& newest_vector_class() { return kNewestVector; }
inline const ObjectClass& plain_string_class() { return kPlainString; }

/// is_vector() and is_string(), in line.
[[gnu::always_inline]] inline bool has_vector_class(Term term) {
  return term.is_tuple() || kNewestVector.is_class_of(term) || kOlderVector.is_class_of(term) ||
         kRopedVector.is_class_of(term);
}
[[gnu::always_inline]] inline bool has_string_class(Term term) {
  return kPlainString.is_class_of(term) || kNewestString.is_class_of(term) ||
         kOlderString.is_class_of(term) || kRopedString.is_class_of(term);
}

/// The size of a vector or a string.
std::size_t sequence_size(Term sequence);

Term allocate_long_vector(Heap& heap, std::size_t size, Term*& elements);
/// A vector whose elements, at `elements`, are for the caller to fill.
[[gnu::always_inline]] inline Term allocate_vector(Heap& heap, std::size_t size, Term*& elements) {
  if (size <= abi::kMaxTuple) {
    Term* const cells = heap.allocate(1 + size);
    cells[0] = Term::from_bits(Functor::tuple(size).bits());
    elements = cells + 1;
    return Term::pointer(cells, abi::kFunctorTag);
  }
  return allocate_long_vector(heap, size, elements);
}
/// A plain string whose bytes are for the caller to fill.
[[gnu::always_inline]] inline Term allocate_string(Heap& heap, std::size_t size) {
  Term* const cells = heap.allocate(abi::kTailWord + (size + abi::kWordBytes - 1) / abi::kWordBytes);
  cells[0] = kPlainString.header();
  cells[abi::kTailLengthWord] = Term::integer(static_cast<std::int64_t>(size));
  return Term::pointer(cells, abi::kObjectTag);
}
inline char* tail_bytes(Term string) { return reinterpret_cast<char*>(string.cells() + abi::kTailWord); }

const Operations& vector_methods();
const Operations& vector_guard_methods();
const Operations& string_methods();
const Operations& string_guard_methods();

/// The bytes of a string of the plain class.
inline std::string_view plain_bytes(Term string) {
  return {reinterpret_cast<const char*>(string.cells() + abi::kTailWord),
          static_cast<std::size_t>(string.cells()[abi::kTailLengthWord].as_integer())};
}

}  // namespace kl1
