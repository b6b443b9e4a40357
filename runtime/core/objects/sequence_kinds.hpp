// What Versions and Rope need to know of vectors and of strings: the classes of their versions, and how their
// arrays hold elements.
#pragma once

#include "core/objects/sequence_classes.hpp"

namespace kl1 {

class ArrayClass final : public ObjectClass {
 public:
  constexpr ArrayClass() : ObjectClass("array", 1, Tail::Terms) {}
};
inline constexpr ArrayClass kArrayClass;

struct VectorKind {
  using Element = Term;
  static constexpr std::size_t kPerWord = 1;

  static const ObjectClass& newest() { return kNewestVector; }
  static const ObjectClass& older() { return kOlderVector; }
  static const ObjectClass& roped() { return kRopedVector; }

  /// An array whose elements are for the caller to fill.
  static Term allocate(Heap& heap, std::size_t length) {
    Term* const cells = heap.allocate(abi::kTailWord + length);
    cells[0] = kArrayClass.header();
    cells[abi::kTailLengthWord] = Term::integer(static_cast<std::int64_t>(length));
    return Term::pointer(cells, abi::kObjectTag);
  }
  static Term* data(Term array) { return array.cells() + abi::kTailWord; }
  static Term to_term(Term element) { return element; }
  static void set(Heap& heap, Term array, std::size_t index, Term element) {
    heap.write(data(array) + index, element);
  }
};

/// A string's array is a plain string.
struct StringKind {
  using Element = char;
  static constexpr std::size_t kPerWord = abi::kWordBytes;

  static const ObjectClass& newest() { return kNewestString; }
  static const ObjectClass& older() { return kOlderString; }
  static const ObjectClass& roped() { return kRopedString; }

  static Term allocate(Heap& heap, std::size_t length) { return allocate_string(heap, length); }
  static char* data(Term array) { return tail_bytes(array); }
  static Term to_term(char element) { return Term::integer(static_cast<unsigned char>(element)); }
  static void set(Heap& /*heap*/, Term array, std::size_t index, Term element) {
    data(array)[index] = static_cast<char>(element.as_integer());
  }
};

}  // namespace kl1
