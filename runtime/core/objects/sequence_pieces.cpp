#include "core/objects/sequence_pieces.hpp"

#include "core/objects/sequence_kinds.hpp"
#include "core/objects/versions.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

/// The sequence must not be empty.
template <class Kind>
Term rope_of(Heap& heap, Term sequence) {
  if (kPlainString.is_class_of(sequence)) return sequence;
  if (!sequence.has_functor()) return Versions<Kind>::share(heap, sequence);
  const Term array = VectorKind::allocate(heap, sequence.functor().arity());
  std::ranges::copy(sequence.arguments(), VectorKind::data(array));
  return array;
}

template <class Kind>
Term sequence_of(Heap& heap, Term rope) {
  return kPlainString.is_class_of(rope) ? rope : Versions<Kind>::first_roped(heap, rope);
}

template <class Kind>
Term join_as_ropes(Heap& heap, Term lower, Term upper) {
  const Term front = rope_of<Kind>(heap, lower);
  return sequence_of<Kind>(heap, Rope<Kind>::join(heap, front, rope_of<Kind>(heap, upper)));
}

template <class Kind>
Term part_as_rope(Heap& heap, Term sequence, std::size_t start, std::size_t end) {
  return sequence_of<Kind>(heap, Rope<Kind>::part(heap, rope_of<Kind>(heap, sequence), start, end));
}

}  // namespace

Term shared_join(Heap& heap, Term lower, Term upper) {
  if (sequence_size(lower) == 0) return upper;
  if (sequence_size(upper) == 0) return lower;
  return has_vector_class(lower) ? join_as_ropes<VectorKind>(heap, lower, upper)
                                 : join_as_ropes<StringKind>(heap, lower, upper);
}

Term shared_part(Heap& heap, Term sequence, std::size_t start, std::size_t end) {
  const bool of_vector = has_vector_class(sequence);
  if (end - start == sequence_size(sequence)) return sequence;
  if (start == end) return of_vector ? make_vector_of_size(heap, 0) : make_string_of_size(heap, 0);
  if (is_worth_sharing(of_vector, end - start)) {
    return of_vector ? part_as_rope<VectorKind>(heap, sequence, start, end)
                     : part_as_rope<StringKind>(heap, sequence, start, end);
  }
  if (!of_vector) return Rope<StringKind>::to_array(heap, rope_of<StringKind>(heap, sequence), start, end);
  const Term rope = rope_of<VectorKind>(heap, sequence);
  Term* elements = nullptr;
  const Term vector = allocate_vector(heap, end - start, elements);
  Rope<VectorKind>::copy(rope, start, end, elements);
  return vector;
}

std::string_view string_run_from(Heap& heap, Term string, std::size_t index) {
  const std::span<const char> run = Versions<StringKind>::run_from(heap, string, index);
  return {run.data(), run.size()};
}

std::string_view bytes_to_compare(Heap& heap, Term string, Term other) {
  const std::size_t needed = string_size(other) + 1;
  if (!kRopedString.is_class_of(string) || 2 * needed > string_size(string))
    return string_bytes(heap, string);
  return plain_bytes(Rope<StringKind>::to_array(heap, rope_of<StringKind>(heap, string), 0, needed));
}

}  // namespace kl1
