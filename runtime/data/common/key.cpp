// Canonical bytes list a term's parts in preorder. Each is a Shape and its details; counts and integers take
// seven bits to a byte, so that short keys stay short.
#include "data/common/key.hpp"

#include <ranges>

#include "core/term/walk.hpp"
#include "core/wire.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "network/term_codec.hpp"

namespace kl1 {
namespace {

enum class Shape : char { Integer, Float, Atom, String, List, Vector, Compound, Object };

/// A part as the bytes give it. Which members matter depends on the shape.
struct Part {
  Shape shape;
  Word number = 0;  ///< The value, or an object's class.
  std::string_view text;
  std::size_t arity = 0;
};

constexpr bool has_number(Shape shape) { return shape <= Shape::Float || shape == Shape::Object; }
constexpr bool has_text(Shape shape) {
  return shape == Shape::Atom || shape == Shape::String || shape >= Shape::Compound;
}
constexpr bool has_arity(Shape shape) { return shape >= Shape::List; }

constexpr Word kMoreBit = 0x80;
constexpr Word kBitsPerByte = 7;

void write_number(std::string& bytes, Word number) {
  for (; number >= kMoreBit; number >>= kBitsPerByte) bytes.push_back(static_cast<char>(number | kMoreBit));
  bytes.push_back(static_cast<char>(number));
}

Word read_number(std::string_view& bytes) {
  Word number = 0;
  for (Word shift = 0; !bytes.empty() && shift < 64; shift += kBitsPerByte) {
    const Word byte = static_cast<unsigned char>(bytes.front());
    bytes.remove_prefix(1);
    number |= (byte & ~kMoreBit) << shift;
    if (byte < kMoreBit) return number;
  }
  wire::malformed();
}

void write_part(std::string& bytes, const Part& part) {
  bytes.push_back(static_cast<char>(part.shape));
  if (has_number(part.shape)) write_number(bytes, part.number);
  if (has_arity(part.shape)) write_number(bytes, part.arity);
  if (has_text(part.shape)) {
    write_number(bytes, part.text.size());
    bytes += part.text;
  }
}

Part read_part(std::string_view& bytes) {
  const Word shape = read_number(bytes);
  if (shape > static_cast<Word>(Shape::Object)) wire::malformed();
  Part part{static_cast<Shape>(shape)};
  if (has_number(part.shape)) part.number = read_number(bytes);
  if (has_arity(part.shape)) part.arity = read_number(bytes);
  if (has_text(part.shape)) {
    const std::size_t size = read_number(bytes);
    if (size > bytes.size()) wire::malformed();
    part.text = bytes.substr(0, size);
    bytes.remove_prefix(size);
  }
  return part;
}

Part take_apart(Heap& heap, Term term, std::size_t arity) {
  if (term.is_integer()) return {.shape = Shape::Integer, .number = static_cast<Word>(term.as_integer())};
  if (term.is_atom()) return {.shape = Shape::Atom, .text = term.as_atom().name()};
  // The two zeros unify, so they are one key.
  if (term.is_float())
    return {.shape = Shape::Float, .number = term.as_float() == 0 ? 0 : term.cells()->bits()};
  if (term.is_list()) return {.shape = Shape::List, .arity = arity};
  if (term.is_compound())
    return {.shape = Shape::Compound, .text = term.functor().name().name(), .arity = arity};
  if (is_vector(term)) return {.shape = Shape::Vector, .arity = arity};
  if (is_string(term)) return {.shape = Shape::String, .text = string_bytes(heap, term)};
  if (is_bound_to_node(term)) throw Fault(describe(heap, term) + " cannot be part of a key");
  const ObjectClass& object_class = term.object_class();
  return {Shape::Object, wire::from_class(object_class), object_class.contents(heap, term).bytes, arity};
}

Term put_together(Heap& heap, const Part& part, std::span<const Term> inside) {
  switch (part.shape) {
    case Shape::Integer: return Term::integer(static_cast<std::int64_t>(part.number));
    case Shape::Float: return heap.real(std::bit_cast<double>(part.number));
    case Shape::Atom: return Term::atom(part.text);
    case Shape::String: return make_string(heap, part.text);
    case Shape::Vector: return make_vector(heap, inside);
    case Shape::Compound: return heap.compound(Atom::named(part.text), inside);
    case Shape::Object: return wire::to_class(part.number).rebuild(heap, {inside, part.text});
    case Shape::List:
      if (inside.size() == 2) return heap.cons(inside[0], inside[1]);
  }
  wire::malformed();
}

}  // namespace

std::optional<KeyView> KeyMaker::spell(Heap& heap, Term key) {
  // Only a key that gets this long is worth testing for a cycle.
  constexpr std::size_t kSuspectBytes = 4096;
  std::size_t limit = kSuspectBytes;
  bytes_.clear();
  has_left_cargo_ = false;
  Walk walk;
  Term term = key;
  do {
    if (term.is_variable()) return std::nullopt;
    const std::span<const Term> inside = parts_of(heap, term);
    write_part(bytes_, take_apart(heap, term, inside.size()));
    has_left_cargo_ |=
        term.is_object() && term.object_class().cargo(heap, term).terms.size() != inside.size();
    walk.enter(inside);
    if (bytes_.size() > kMaxBytes) throw Fault("a key may not be larger than 64 MB");
    if (bytes_.size() > limit) {
      if (is_cyclic(heap, key)) throw Fault("a key may not be cyclic");
      limit = kMaxBytes;
    }
  } while (walk.next(term));
  return KeyView(bytes_);
}

Term KeyView::to_term(Heap& heap) const {
  if (is_atomic()) return atomic();
  std::vector<Part> parts;
  for (std::string_view rest = bytes_; !rest.empty();) parts.push_back(read_part(rest));

  // Taken last first, a part finds those inside it already built, in order, from `first_built` on.
  std::vector<Term> built(parts.size());
  std::size_t first_built = built.size();
  for (const Part& part : std::views::reverse(parts)) {
    if (part.arity > built.size() - first_built) wire::malformed();
    const Term term = put_together(heap, part, std::span(built).subspan(first_built, part.arity));
    first_built = first_built + part.arity - 1;
    built[first_built] = term;
  }
  return built[first_built];
}

}  // namespace kl1
