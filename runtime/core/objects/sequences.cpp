// How vectors and strings are stored. Short ones are copied on update; long ones keep versions.
#include "kl1/sequences.hpp"

#include <algorithm>
#include <cstring>

#include "core/heap/words.hpp"
#include "core/objects/sequence_kinds.hpp"
#include "core/objects/versions.hpp"
#include "core/term/guard_result.hpp"
#include "kl1/generated.hpp"
#include "kl1/node.hpp"

namespace kl1 {
namespace {

using VectorVersions = Versions<VectorKind>;
using StringVersions = Versions<StringKind>;

constexpr std::size_t kLongestCopiedString = 64;

/// The guard helpers' answer for an operand that is not what they need.
Word wait_or_fail(Term operand) { return operand.is_variable() ? needs(operand) : abi::kGuardFailed; }

[[gnu::noinline, gnu::flatten]] Word try_update(Heap& heap, Term sequence, Term index, Term element) {
  constexpr Word kLargestByte = Word{255} << abi::kIntegerShift;
  sequence = sequence.deref();
  index = index.deref();
  element = element.deref();
  if (!index.is_integer()) return abi::kGuardFailed;
  const auto position = static_cast<std::size_t>(index.as_integer());
  if (has_vector_class(sequence) && position < vector_size(sequence)) {
    return vector_with_element(heap, sequence, position, element).bits();
  }
  if (is_string(sequence) && position < string_size(sequence) && (element.bits() & ~kLargestByte) == 0) {
    return string_with_element(heap, sequence, position, static_cast<unsigned char>(element.as_integer()))
        .bits();
  }
  return abi::kGuardFailed;
}

}  // namespace

constexpr VectorClass kNewestVector(VectorVersions::kFields);
constexpr VectorClass kOlderVector(VectorVersions::kFields);
constexpr VectorClass kRopedVector(VectorVersions::kFields);
constexpr StringClass kPlainString(1, ObjectClass::Tail::Bytes);
constexpr StringClass kNewestString(StringVersions::kFields, ObjectClass::Tail::None);
constexpr StringClass kOlderString(StringVersions::kFields, ObjectClass::Tail::None);
constexpr StringClass kRopedString(StringVersions::kFields, ObjectClass::Tail::None);

Contents VectorClass::contents(Heap& heap, Term object) const { return {vector_elements(heap, object), {}}; }
Term VectorClass::rebuild(Heap& heap, const Contents& contents) const {
  return make_vector(heap, contents.terms);
}
const Operations& VectorClass::methods() const { return vector_methods(); }
const Operations& VectorClass::guard_methods() const { return vector_guard_methods(); }

Contents StringClass::contents(Heap& heap, Term object) const { return {{}, string_bytes(heap, object)}; }
Term StringClass::rebuild(Heap& heap, const Contents& contents) const {
  return make_string(heap, contents.bytes);
}
const Operations& StringClass::methods() const { return string_methods(); }
const Operations& StringClass::guard_methods() const { return string_guard_methods(); }

bool is_vector(Term term) { return has_vector_class(term); }

Term allocate_long_vector(Heap& heap, std::size_t size, Term*& elements) {
  VectorVersions::check_length(size);
  const Term array = VectorKind::allocate(heap, size);
  elements = VectorKind::data(array);
  return VectorVersions::first(heap, array, size);
}

Term make_vector(Heap& heap, std::span<const Term> elements) {
  Term* slots = nullptr;
  const Term vector = allocate_vector(heap, elements.size(), slots);
  copy_words(slots, elements.data(), elements.size());
  return vector;
}

Term make_vector_of_size(Heap& heap, std::size_t size) {
  Term* slots = nullptr;
  const Term vector = allocate_vector(heap, size, slots);
  fill_words(slots, size, Term::integer(0));
  return vector;
}

std::size_t vector_size(Term vector) {
  return vector.has_functor() ? vector.functor().arity() : VectorVersions::length(vector);
}

Term vector_element(Heap& heap, Term vector, std::size_t index) {
  return vector.has_functor() ? vector.argument(index) : VectorVersions::element(heap, vector, index);
}

Term vector_with_element(Heap& heap, Term vector, std::size_t index, Term element) {
  if (!vector.has_functor()) return VectorVersions::with_element(heap, vector, index, element);
  const Term copy = make_vector(heap, vector.arguments());
  copy.cells()[1 + index] = element;
  return copy;
}

std::span<const Term> vector_elements(Heap& heap, Term vector) {
  if (vector.has_functor()) return vector.arguments();
  return VectorVersions::whole(heap, vector);
}

bool is_string(Term term) { return has_string_class(term); }

Term make_string(Heap& heap, std::string_view bytes) {
  const Term string = allocate_string(heap, bytes.size());
  if (!bytes.empty()) std::memcpy(tail_bytes(string), bytes.data(), bytes.size());
  return string;
}

Term make_string_of_size(Heap& heap, std::size_t size) {
  const Term string = allocate_string(heap, size);
  std::memset(tail_bytes(string), 0, size);
  return string;
}

std::size_t string_size(Term string) {
  return kPlainString.is_class_of(string) ? plain_bytes(string).size() : StringVersions::length(string);
}

std::size_t sequence_size(Term sequence) {
  return has_vector_class(sequence) ? vector_size(sequence) : string_size(sequence);
}

unsigned char string_element(Heap& heap, Term string, std::size_t index) {
  if (kPlainString.is_class_of(string)) return static_cast<unsigned char>(tail_bytes(string)[index]);
  return static_cast<unsigned char>(StringVersions::element(heap, string, index).as_integer());
}

Term string_with_element(Heap& heap, Term string, std::size_t index, unsigned char element) {
  if (!kPlainString.is_class_of(string))
    return StringVersions::with_element(heap, string, index, Term::integer(element));
  // A plain string never changes, so each of many updates to a long one would have to copy it.
  const std::size_t size = plain_bytes(string).size();
  if (is_worth_sharing(false, size)) {
    return StringVersions::first_roped(
        heap, Rope<StringKind>::with_element(heap, string, index, Term::integer(element)));
  }
  const Term copy = allocate_string(heap, size);
  copy_words(copy.cells() + abi::kTailWord, string.cells() + abi::kTailWord,
             (size + abi::kWordBytes - 1) / abi::kWordBytes);
  StringKind::set(heap, copy, index, Term::integer(element));
  return size <= kLongestCopiedString ? copy : StringVersions::first(heap, copy, size);
}

std::string_view string_bytes(Heap& heap, Term string) {
  if (kPlainString.is_class_of(string)) return plain_bytes(string);
  const std::span<const char> bytes = StringVersions::whole(heap, string);
  return {bytes.data(), bytes.size()};
}

}  // namespace kl1

using namespace kl1;  // NOLINT(google-build-using-namespace): the helpers have C linkage

Word kl1_vector_size(abi::Registers* /*registers*/, Word bits) {
  const Term term = Term::from_bits(bits);
  return is_vector(term) ? vector_size(term) << abi::kIntegerShift : abi::kGuardFailed;
}

Word kl1_string_size(abi::Registers* /*registers*/, Word bits) {
  const Term term = Term::from_bits(bits);
  return is_string(term) ? string_size(term) << abi::kIntegerShift : abi::kGuardFailed;
}

[[gnu::flatten]] Word kl1_size(abi::Registers* registers, Word bits) {
  const Term term = Term::from_bits(bits).deref();
  return is_string(term) ? kl1_string_size(registers, term.bits()) : kl1_vector_size(registers, term.bits());
}

[[gnu::flatten]] Word kl1_element(abi::Registers* registers, Word sequence_bits, Word index_bits) {
  Heap& heap = Node::of(registers).heap();
  const Term sequence = Term::from_bits(sequence_bits).deref();
  const Term index = Term::from_bits(index_bits).deref();
  const bool in_vector = is_vector(sequence);
  if (!in_vector && !is_string(sequence)) return wait_or_fail(sequence);
  if (!index.is_integer()) return wait_or_fail(index);
  const auto position = static_cast<std::size_t>(index.as_integer());
  if (position >= (in_vector ? vector_size(sequence) : string_size(sequence))) return abi::kGuardFailed;
  return (in_vector ? vector_element(heap, sequence, position)
                    : Term::integer(string_element(heap, sequence, position)))
      .bits();
}

Word kl1_with_element(abi::Registers* registers, Word sequence_bits, Word index_bits, Word element_bits) {
  Heap& heap = Node::of(registers).heap();
  const Term sequence = Term::from_bits(sequence_bits).deref();
  const Term index = Term::from_bits(index_bits);
  const Term element = Term::from_bits(element_bits);
  if (sequence.is_tuple() && index.is_integer() && heap.has_room(1 + abi::kMaxTuple)) {
    const std::size_t size = std::min(sequence.functor().arity(), abi::kMaxTuple);
    if (static_cast<std::size_t>(index.as_integer()) >= size) return abi::kGuardFailed;
    Term* const cells = heap.allocate(1 + size);
    cells[0] = sequence.cells()[0];
    copy_words(cells + 1, sequence.cells() + 1, size);
    cells[1 + index.as_integer()] = element;
    return Term::pointer(cells, abi::kFunctorTag).bits();
  }
  if (kOlderVector.is_class_of(sequence)) [[unlikely]]
    VectorVersions::revive(heap, sequence);
  if (!VectorVersions::is_quick(heap, sequence, index, element)) [[unlikely]]
    return try_update(heap, sequence, index, element);
  return VectorVersions::with_element_quickly(heap, sequence, index, element).bits();
}

Word kl1_vector_element(abi::Registers* registers, Word vector, Word index) {
  return is_vector(Term::from_bits(vector)) ? kl1_element(registers, vector, index) : abi::kGuardFailed;
}

Word kl1_string_element(abi::Registers* registers, Word string, Word index) {
  const Term version = Term::from_bits(string);
  if (kNewestString.is_class_of(version) && Term::from_bits(index).is_integer() &&
      index >> abi::kIntegerShift < StringVersions::length(version))
    return StringVersions::element(Node::of(registers).heap(), version, index >> abi::kIntegerShift).bits();
  return is_string(version) ? kl1_element(registers, string, index) : abi::kGuardFailed;
}
