// A ground term as words. Equal terms have equal spellings within a process, where atoms keep their numbers.
//
// A spelling lists the term's parts in preorder. An integer or an atom is itself. Any other part starts with
// a word whose low three bits are a Shape:
//
//   List                                  head, tail
//   Functor, in the functor's own header  arguments
//   Float                   bits
//   String(bytes)           the bytes, padded with zeros
//   Vector(elements)                      elements
//   Object(terms)           class, bytes  terms
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/wire.hpp"
#include "kl1/heap.hpp"

namespace kl1::spelling {

enum Shape : std::uint8_t { kAtomic, kList, kFunctor, kFloat, kString, kVector, kObject };
inline constexpr Word kCountShift = 3;

struct Part {
  Word head;
  std::size_t arity = 0;
  Word number = 0;  ///< A float's bits, or an object's class.
  std::string_view bytes;

  [[nodiscard]] Shape shape() const { return static_cast<Shape>(head & abi::kTagMask); }
  [[nodiscard]] Functor functor() const { return Functor::from_bits(head - kFunctor); }
};

/// Takes the first part off some words. Throws Fault if they do not hold one.
Part take_part(std::span<const Word>& words);

struct Findings {
  bool is_ground = true;
  bool has_left_cargo = false;  ///< An object in it has more cargo than its value.
};

/// Appends a term's spelling. Throws Fault if it is cyclic or too large, or holds the handle of a C++ object.
Findings spell(Heap& heap, Term term, std::vector<Word>& words);
Term to_term(Heap& heap, std::span<const Word> words);
/// The same in every process.
std::uint64_t stable_hash(std::span<const Word> words);

}  // namespace kl1::spelling
