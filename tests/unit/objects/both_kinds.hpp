// Vectors and strings of small integers behind one interface, for tests that treat both alike.
#pragma once

#include <rapidcheck.h>

#include <algorithm>
#include <vector>

#include "kl1/sequences.hpp"

namespace kl1 {

using Model = std::vector<int>;

/// Elements are boxed, so that the collector must find them.
struct Vectors {
  static constexpr std::size_t kPerWord = 1;
  static Term make(Heap& heap, std::size_t size) { return make_vector_of_size(heap, size); }
  static std::size_t size(Term vector) { return vector_size(vector); }
  static int unbox(Term element) {
    return element.is_list() ? static_cast<int>(element.head().as_integer()) : 0;
  }
  static int get(Heap& heap, Term vector, std::size_t index) {
    return unbox(vector_element(heap, vector, index));
  }
  static Term set(Heap& heap, Term vector, std::size_t index, int value) {
    return vector_with_element(heap, vector, index, heap.cons(Term::integer(value), Term::nil()));
  }
  static Model all(Heap& heap, Term vector) {
    Model elements;
    std::ranges::transform(vector_elements(heap, vector), std::back_inserter(elements), unbox);
    return elements;
  }
};

struct Strings {
  static constexpr std::size_t kPerWord = 8;
  static Term make(Heap& heap, std::size_t size) { return make_string_of_size(heap, size); }
  static std::size_t size(Term string) { return string_size(string); }
  static int get(Heap& heap, Term string, std::size_t index) { return string_element(heap, string, index); }
  static Term set(Heap& heap, Term string, std::size_t index, int value) {
    return string_with_element(heap, string, index, static_cast<unsigned char>(value));
  }
  static Model all(Heap& heap, Term string) {
    Model elements;
    for (const char byte : string_bytes(heap, string)) elements.push_back(static_cast<unsigned char>(byte));
    return elements;
  }
};

template <class Number>
Number below(Number end) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<Number>(0, end));
}

}  // namespace kl1
