// The terms with which requests say how they went.
#pragma once

#include "kl1/heap.hpp"
#include "kl1/term.hpp"

namespace kl1::io {

/// Heap::compound in line, for a functor that has been looked up already.
template <class... Terms>
[[gnu::always_inline]] inline Term make_compound(Heap& heap, Functor functor, Terms... arguments) {
  Term* const cells = heap.allocate(1 + sizeof...(arguments));
  Term* next = cells;
  *next = Term::from_bits(functor.bits());
  ((*++next = arguments), ...);
  return Term::pointer(cells, abi::kFunctorTag);
}

inline Term normal(Heap& heap, Term value) {
  static const Functor functor("normal", 1);
  return make_compound(heap, functor, value);
}
inline Term abnormal() { return Term::atom("abnormal"); }
/// 0 or -1, as from a system call.
inline Term status(bool succeeded) { return Term::integer(succeeded ? 0 : -1); }

}  // namespace kl1::io
