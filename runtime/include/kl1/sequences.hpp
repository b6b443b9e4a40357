// Vectors and strings. Updating one takes constant time and leaves the old version readable.
// Terms given to these functions must be dereferenced.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <string_view>

#include "kl1/heap.hpp"
#include "kl1/term.hpp"

namespace kl1 {

bool is_vector(Term term);
Term make_vector(Heap& heap, std::span<const Term> elements);
inline Term make_vector(Heap& heap, std::initializer_list<Term> elements) {
  return make_vector(heap, std::span(elements.begin(), elements.size()));
}
/// A vector of zeros.
Term make_vector_of_size(Heap& heap, std::size_t size);
std::size_t vector_size(Term vector);
Term vector_element(Heap& heap, Term vector, std::size_t index);
Term vector_with_element(Heap& heap, Term vector, std::size_t index, Term element);
/// Valid until an element of any version of the vector is read or replaced.
std::span<const Term> vector_elements(Heap& heap, Term vector);

bool is_string(Term term);
Term make_string(Heap& heap, std::string_view bytes);
/// A string of zeros.
Term make_string_of_size(Heap& heap, std::size_t size);
std::size_t string_size(Term string);
unsigned char string_element(Heap& heap, Term string, std::size_t index);
Term string_with_element(Heap& heap, Term string, std::size_t index, unsigned char element);
/// Valid until an element of any version of the string is read or replaced.
std::string_view string_bytes(Heap& heap, Term string);

}  // namespace kl1
