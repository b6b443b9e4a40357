// A helper does a built-in's work if its inputs are ready and right, and its result fits the nursery.
// Otherwise it gives abi::kGuardFailed, and the built-in waits or reports the error.
#include "library/builtins/sequence_helpers.hpp"

#include <climits>
#include <cstring>

#include "core/heap/words.hpp"
#include "core/objects/sequence_classes.hpp"
#include "core/objects/sequence_pieces.hpp"
#include "kl1/generated.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

/// The words of a sequence besides its elements, at most.
constexpr std::size_t kSequenceOverhead = 8;

std::span<const Term> elements_of(Heap& heap, Term vector) {
  return vector.has_functor() ? vector.arguments() : vector_elements(heap, vector);
}

std::string_view bytes_of(Heap& heap, Term string) {
  return kPlainString.is_class_of(string) ? plain_bytes(string) : string_bytes(heap, string);
}

/// Copies whole words, so it may read and write up to seven bytes past the end. That is harmless from a
/// string of a heap to the last string that was made, since a heap has spare words after any object.
void copy_to_newest(char* to, std::string_view bytes) {
  if (bytes.size() > kMostWordsOneByOne * abi::kWordBytes)
    return static_cast<void>(std::memcpy(to, bytes.data(), bytes.size()));
  for (std::size_t index = 0; index < bytes.size(); index += abi::kWordBytes) {
    std::memcpy(to + index, bytes.data() + index, abi::kWordBytes);
    asm("" : "+r"(index));  // Hides the loop from the compiler.
  }
}

[[gnu::always_inline]] inline Term vector_from(Heap& heap, std::span<const Term> front,
                                               std::span<const Term> back = {}) {
  Term* elements = nullptr;
  const Term vector = allocate_vector(heap, front.size() + back.size(), elements);
  copy_words(elements, front.data(), front.size());
  copy_words(elements + front.size(), back.data(), back.size());
  return vector;
}

[[gnu::always_inline]] inline Term string_from(Heap& heap, std::string_view front,
                                               std::string_view back = {}) {
  const Term string = allocate_string(heap, front.size() + back.size());
  copy_to_newest(tail_bytes(string), front);
  copy_to_newest(tail_bytes(string) + front.size(), back);
  return string;
}

/// The length of a list that is ready and has at most `most` elements, or else more than that.
std::size_t ready_length(Term list, std::size_t most) {
  std::size_t length = 0;
  for (; list.is_list() && length <= most; list = list.tail().deref()) ++length;
  return list.is_nil() ? length : most + 1;
}

bool is_size_up_to(Term size, std::size_t most) {
  return size.is_integer() && static_cast<std::size_t>(size.as_integer()) <= most;
}

/// A longer list, which may be cyclic, is left to the built-in.
constexpr std::size_t kMostQuickElements = 4096;

std::size_t words_of(bool of_vector, std::size_t size) { return of_vector ? size : size / abi::kWordBytes; }

/// Whether `join` or `split` shares the parts of a whole of this size. One that could never be read in one
/// piece is copied, so that the goal that makes it is the one to find the heap full.
bool should_share(const Heap& heap, bool of_vector, std::size_t size) {
  return is_worth_sharing(of_vector, size) && words_of(of_vector, size) <= heap.largest_words();
}

/// Whether the nursery can take what `join` or `split` copies, for a whole sequence of this size.
bool has_room_for_pieces(const Heap& heap, bool of_vector, std::size_t size) {
  const std::size_t words =
      should_share(heap, of_vector, size) ? kMostCopiedWords : words_of(of_vector, size);
  return heap.has_room(words + 2 * kSequenceOverhead);
}

[[gnu::always_inline]] inline std::size_t size_in_line(Term sequence) {
  if (sequence.has_functor()) return sequence.functor().arity();
  return kPlainString.is_class_of(sequence) ? plain_bytes(sequence).size() : sequence_size(sequence);
}

[[gnu::noinline]] Word try_to_join(Heap& heap, Term lower, Term upper) {
  const bool of_strings = has_string_class(lower) && has_string_class(upper);
  if (!of_strings && !(has_vector_class(lower) && has_vector_class(upper))) return abi::kGuardFailed;
  return has_room_for_pieces(heap, !of_strings, size_in_line(lower) + size_in_line(upper))
             ? joined(heap, lower, upper).bits()
             : abi::kGuardFailed;
}

/// find_byte() backwards, or in a string that is not plain.
[[gnu::noinline]] std::int64_t find_byte_anyhow(Heap& heap, Term string, std::size_t start, std::size_t end,
                                                std::int64_t byte) {
  const std::size_t length = size_in_line(string);
  if (start > end) {
    for (std::size_t index = std::min(start + 1, length); index-- > end;) {
      if (string_element(heap, string, index) == byte) return static_cast<std::int64_t>(index);
    }
    return -1;
  }
  while (start < std::min(end + 1, length)) {
    const std::string_view run = string_run_from(heap, string, start);
    const std::size_t found = run.substr(0, end + 1 - start).find(static_cast<char>(byte));
    if (found != std::string_view::npos) return static_cast<std::int64_t>(start + found);
    start += run.size();
  }
  return -1;
}

}  // namespace

Term joined(Heap& heap, Term lower, Term upper) {
  const bool of_vector = !kPlainString.is_class_of(lower) && has_vector_class(lower);
  if (should_share(heap, of_vector, size_in_line(lower) + size_in_line(upper)))
    return shared_join(heap, lower, upper);
  // Asking for all of one version's elements leaves those of another where they are.
  if (!of_vector) {
    const std::string_view front = bytes_of(heap, lower);
    return string_from(heap, front, bytes_of(heap, upper));
  }
  const std::span<const Term> front = elements_of(heap, lower);
  return vector_from(heap, front, elements_of(heap, upper));
}

std::pair<Term, Term> split_at(Heap& heap, Term sequence, std::size_t at) {
  const bool of_vector = !kPlainString.is_class_of(sequence) && has_vector_class(sequence);
  if (const std::size_t size = size_in_line(sequence); should_share(heap, of_vector, size))
    return {shared_part(heap, sequence, 0, at), shared_part(heap, sequence, at, size)};
  if (of_vector) {
    const std::span<const Term> elements = elements_of(heap, sequence);
    return {vector_from(heap, elements.first(at)), vector_from(heap, elements.subspan(at))};
  }
  const std::string_view bytes = bytes_of(heap, sequence);
  return {string_from(heap, bytes.substr(0, at)), string_from(heap, bytes.substr(at))};
}

std::int64_t find_byte(Heap& heap, Term string, std::size_t start, std::size_t end, std::int64_t byte) {
  if (byte < 0 || byte > UINT8_MAX) return -1;
  if (start <= end && kPlainString.is_class_of(string)) {
    const std::size_t found = plain_bytes(string).substr(0, end + 1).find(static_cast<char>(byte), start);
    return found == std::string_view::npos ? -1 : static_cast<std::int64_t>(found);
  }
  return find_byte_anyhow(heap, string, start, end, byte);
}

}  // namespace kl1

using namespace kl1;  // NOLINT(google-build-using-namespace): the helpers have C linkage

[[gnu::flatten]] Word kl1_join(abi::Registers* registers, Word lower_bits, Word upper_bits) {
  Heap& heap = Node::of(registers).heap();
  const Term lower = Term::from_bits(lower_bits).deref();
  const Term upper = Term::from_bits(upper_bits).deref();
  if (kPlainString.is_class_of(lower) && kPlainString.is_class_of(upper)) {
    const std::size_t size = plain_bytes(lower).size() + plain_bytes(upper).size();
    if (!is_worth_sharing(false, size) && heap.has_room(size / abi::kWordBytes + kSequenceOverhead))
      return string_from(heap, plain_bytes(lower), plain_bytes(upper)).bits();
  } else if (lower.is_tuple() && upper.is_tuple() && heap.has_room(2 * abi::kMaxTuple + kSequenceOverhead)) {
    return vector_from(heap, lower.arguments(), upper.arguments()).bits();
  }
  return try_to_join(heap, lower, upper);
}

[[gnu::flatten]] Word kl1_split(abi::Registers* registers, Word sequence_bits, Word at_bits) {
  Heap& heap = Node::of(registers).heap();
  const Term sequence = Term::from_bits(sequence_bits).deref();
  const Term at = Term::from_bits(at_bits).deref();
  const bool of_string = has_string_class(sequence);
  if (!of_string && !has_vector_class(sequence)) return abi::kGuardFailed;
  if (const std::size_t size = size_in_line(sequence);
      !is_size_up_to(at, size) || !has_room_for_pieces(heap, !of_string, size))
    return abi::kGuardFailed;
  const auto [lower, upper] = split_at(heap, sequence, static_cast<std::size_t>(at.as_integer()));
  registers->spilled[abi::kSecondResult] = upper.bits();
  return lower.bits();
}

Word kl1_search_character(abi::Registers* registers, Word string_bits, Word start_bits, Word end_bits,
                          Word byte_bits) {
  const Term string = Term::from_bits(string_bits).deref();
  const Term start = Term::from_bits(start_bits).deref();
  const Term end = Term::from_bits(end_bits).deref();
  const Term byte = Term::from_bits(byte_bits).deref();
  if (!has_string_class(string) || !byte.is_integer()) return abi::kGuardFailed;
  if (const std::size_t size = string_size(string); !is_size_up_to(start, size) || !is_size_up_to(end, size))
    return abi::kGuardFailed;
  return Term::integer(find_byte(Node::of(registers).heap(), string,
                                 static_cast<std::size_t>(start.as_integer()),
                                 static_cast<std::size_t>(end.as_integer()), byte.as_integer()))
      .bits();
}

Word kl1_new_vector(abi::Registers* registers, Word source_bits) {
  Heap& heap = Node::of(registers).heap();
  Term source = Term::from_bits(source_bits).deref();
  if (source.is_list() && heap.has_room(1 + abi::kMaxTuple)) {
    // The elements go where a tuple would be, so that a short list is read once.
    Term* const cells = reinterpret_cast<Term*>(registers->heap_top);
    std::size_t count = 0;
    Term rest = source;
    for (; rest.is_list() && count < abi::kMaxTuple; rest = rest.tail().deref())
      cells[++count] = rest.head().deref();
    if (Term* elements = nullptr; rest.is_nil()) return allocate_vector(heap, count, elements).bits();
  }
  const std::size_t size = source.is_integer() ? static_cast<std::size_t>(source.as_integer())
                                               : ready_length(source, kMostQuickElements);
  if (size > kMostQuickElements || !heap.has_room(size + kSequenceOverhead)) return abi::kGuardFailed;
  if (source.is_integer()) return make_vector_of_size(heap, size).bits();
  Term* elements = nullptr;
  const Term vector = allocate_vector(heap, size, elements);
  for (; source.is_list(); source = source.tail().deref()) *elements++ = source.head().deref();
  return vector.bits();
}

Word kl1_new_byte_string(abi::Registers* registers, Word source_bits) {
  Heap& heap = Node::of(registers).heap();
  Term source = Term::from_bits(source_bits).deref();
  if (!heap.has_room(kMostQuickElements / abi::kWordBytes + kSequenceOverhead)) return abi::kGuardFailed;
  if (is_size_up_to(source, kMostQuickElements))
    return make_string_of_size(heap, static_cast<std::size_t>(source.as_integer())).bits();
  // The bytes go where the string will be, so that the list is read once.
  char* const bytes = reinterpret_cast<char*>(registers->heap_top + abi::kTailWord);
  std::size_t size = 0;
  for (; source.is_list() && size < kMostQuickElements; source = source.tail().deref()) {
    const Term byte = source.head().deref();
    if (!is_size_up_to(byte, UINT8_MAX)) return abi::kGuardFailed;
    bytes[size++] = static_cast<char>(byte.as_integer());
  }
  return source.is_nil() ? allocate_string(heap, size).bits() : abi::kGuardFailed;
}

Word kl1_new_string(abi::Registers* registers, Word source, Word element_bits) {
  return Term::from_bits(element_bits).deref() == Term::integer(CHAR_BIT)
             ? kl1_new_byte_string(registers, source)
             : abi::kGuardFailed;
}

Word kl1_string_order(abi::Registers* /*registers*/, Word left_bits, Word right_bits) {
  const Term left = Term::from_bits(left_bits).deref();
  const Term right = Term::from_bits(right_bits).deref();
  if (!kPlainString.is_class_of(left) || !kPlainString.is_class_of(right)) return abi::kGuardFailed;
  return Term::integer(plain_bytes(left).compare(plain_bytes(right))).bits();
}
