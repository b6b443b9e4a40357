// List cells, functors and vectors, seen alike as a row of parts. Terms must be dereferenced.
#pragma once

#include <cstddef>

#include "kl1/sequences.hpp"
#include "kl1/term.hpp"

namespace kl1::io {

/// 0 for any other term.
inline std::size_t part_count(Term term) {
  if (term.is_list()) return 2;
  if (term.has_functor()) return term.functor().arity();
  return is_vector(term) ? vector_size(term) : 0;
}

inline Term part_of(Heap& heap, Term term, std::size_t index) {
  if (term.is_list()) return index == 0 ? term.head() : term.tail();
  return term.has_functor() ? term.argument(index) : vector_element(heap, term, index);
}

}  // namespace kl1::io
