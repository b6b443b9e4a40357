#include "data/common/key_spelling.hpp"

#include <cstring>
#include <ranges>

#include "core/term/walk.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "network/term_codec.hpp"

namespace kl1::spelling {
namespace {

void append_padded(std::vector<Word>& words, std::string_view bytes) {
  if (bytes.empty()) return;
  const std::size_t start = words.size();
  words.resize(start + wire::words_for_bytes(bytes.size()));
  std::memcpy(&words[start], bytes.data(), bytes.size());
}

Word take_word(std::span<const Word>& words) {
  if (words.empty()) wire::malformed();
  return std::exchange(words, words.subspan(1)).front();
}

std::string_view take_bytes(std::span<const Word>& words, std::size_t size) {
  if (size > words.size_bytes()) wire::malformed();
  return {
      reinterpret_cast<const char*>(std::exchange(words, words.subspan(wire::words_for_bytes(size))).data()),
      size};
}

/// Gives the number of bytes that the object holds.
std::size_t append_object(Heap& heap, Term object, Walk& walk, std::vector<Word>& words, Findings& findings) {
  if (is_bound_to_node(object)) throw Fault(describe(heap, object) + " cannot be part of a key");
  const ObjectClass& type = object.object_class();
  const Contents contents = type.contents(heap, object);
  if (is_string(object)) {
    words.push_back(kString | (contents.bytes.size() << kCountShift));
  } else if (is_vector(object)) {
    words.push_back(kVector | (contents.terms.size() << kCountShift));
  } else {
    words.insert(words.end(), {kObject | (contents.terms.size() << kCountShift), wire::from_class(type),
                               contents.bytes.size()});
    findings.has_left_cargo |= type.cargo(heap, object).terms.size() != contents.terms.size();
  }
  append_padded(words, contents.bytes);
  walk.enter(contents.terms);
  return contents.bytes.size();
}

Term put_together(Heap& heap, const Part& part, std::span<const Term> inside) {
  switch (part.shape()) {
    case kAtomic: return Term::from_bits(part.head);
    case kList: return heap.cons(inside[0], inside[1]);
    case kFunctor:
      return part.functor().is_tuple() ? make_vector(heap, inside)
                                       : heap.compound(part.functor().name(), inside);
    case kFloat: return heap.real(std::bit_cast<double>(part.number));
    case kString: return make_string(heap, part.bytes);
    case kVector: return make_vector(heap, inside);
    case kObject: break;
  }
  return wire::to_class(part.number).rebuild(heap, {inside, part.bytes});
}

}  // namespace

Part take_part(std::span<const Word>& words) {
  Part part{take_word(words)};
  const std::size_t count = part.head >> kCountShift;
  switch (part.head & abi::kTagMask) {
    case kAtomic: break;
    case kList: part.arity = 2; break;
    case kFunctor: part.arity = part.functor().arity(); break;
    case kFloat: part.number = take_word(words); break;
    case kString: part.bytes = take_bytes(words, count); break;
    case kVector: part.arity = count; break;
    case kObject:
      part.arity = count;
      part.number = take_word(words);
      part.bytes = take_bytes(words, take_word(words));
      break;
    default: wire::malformed();
  }
  if (part.arity > words.size()) wire::malformed();
  return part;
}

Findings spell(Heap& heap, Term term, std::vector<Word>& words) {
  constexpr std::size_t kMostBytes = std::size_t{64} << 20;
  constexpr std::size_t kBytesPerPart = 2;
  // Only a key that gets this long is worth testing for a cycle.
  std::size_t limit = 4096;
  std::size_t bytes = 0;
  Findings findings;
  Walk walk;
  const Term whole = term = term.deref();
  do {
    if (term.is_atomic()) {
      words.push_back(term.bits());
    } else if (term.has_functor()) {
      words.push_back(term.functor().bits() + kFunctor);
      walk.enter(term.arguments());
    } else if (term.is_list()) {
      words.push_back(kList);
      walk.enter({term.cells(), 2});
    } else if (term.is_float()) {
      // The two zeros unify, so they are one key.
      words.insert(words.end(), {kFloat, term.as_float() == 0 ? 0 : float_bits(term.as_float())});
    } else if (term.is_object()) {
      bytes += append_object(heap, term, walk, words, findings);
    } else {
      return {.is_ground = false};
    }
    if (bytes += kBytesPerPart; bytes <= limit) continue;
    if (bytes > kMostBytes) throw Fault("a key may not be larger than 64 MB");
    if (is_cyclic(heap, whole)) throw Fault("a key may not be cyclic");
    limit = kMostBytes;
  } while (walk.next(term));
  return findings;
}

Term to_term(Heap& heap, std::span<const Word> words) {
  constexpr std::size_t kUsualParts = 8;
  boost::container::small_vector<Part, kUsualParts> parts;
  while (!words.empty()) parts.push_back(take_part(words));

  // Taken last first, a part finds those inside it already built, in order, from `first_built` on.
  boost::container::small_vector<Term, kUsualParts> built(parts.size());
  std::size_t first_built = built.size();
  for (const Part& part : std::views::reverse(parts)) {
    if (part.arity > built.size() - first_built) wire::malformed();
    const Term term = put_together(heap, part, {built.data() + first_built, part.arity});
    first_built = first_built + part.arity - 1;
    built[first_built] = term;
  }
  return built.at(first_built);
}

std::uint64_t stable_hash(std::span<const Word> words) {
  std::uint64_t state = 0;
  while (!words.empty()) {
    const std::span<const Word> before = words;
    const Part part = take_part(words);
    if (part.shape() == kFunctor) {
      state = mix_hash(state + 1, part.functor().name().hash() + part.arity);
    } else if (Term::from_bits(part.head).is_atom()) {
      state = mix_hash(state + 1, Atom::from_bits(part.head).hash());
    } else {
      for (const Word word : before.first(before.size() - words.size())) state = mix_hash(state + 1, word);
    }
  }
  return state;
}

}  // namespace kl1::spelling
