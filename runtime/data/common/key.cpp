// Converts between short keys and spellings.
#include "data/common/key.hpp"

#include "checking/invariant.hpp"
#include "core/heap/limits.hpp"
#include "core/term/atom_table.hpp"
#include "data/common/key_spelling.hpp"

namespace kl1 {
namespace {

struct KnownName {
  Word number = ~Word{0};
  Atom atom;
  std::uint64_t hash = 0;
};

/// Null if there is no such atom. A program's keys have few names, so this remembers the last ones.
const KnownName* name_numbered(Word number) {
  thread_local constinit std::array<KnownName, 16> recent;
  KnownName& known = recent[number % recent.size()];
  if (known.number == number) return &known;
  const std::optional<Atom> atom = atom_numbered(number);
  return atom ? &(known = {number, *atom, atom->hash()}) : nullptr;
}

}  // namespace

KeyView KeyView::of_spelling(const Word* counted) {
  const std::span<const Word> words(counted + 1, *counted);
  const Word head = words[0];
  const auto is_integer = [](Word word) { return Term::from_bits(word).is_integer(); };
  Word packed = 0;
  switch (head & abi::kTagMask) {
    case spelling::kAtomic: return {head, nullptr};
    case spelling::kString:
      packed = pack_string(head >> spelling::kCountShift, words.size() > 1 ? words[1] : 0);
      break;
    case spelling::kFunctor:
      if (std::ranges::all_of(words.subspan(1), is_integer))
        packed = pack_functor(Functor::from_bits(head - spelling::kFunctor),
                              reinterpret_cast<const Term*>(words.data() + 1));
      break;
    default: break;
  }
  if (packed != 0) return {packed, nullptr};
  return {(SecretHash::of_words(words) & ~abi::kTagMask) | kLong, counted};
}

KeyView KeyView::of_packed(Word word) {
  const KeyView key(word, nullptr);
  const bool is_functor = key.form() == kFunctor && ((word >> kCountShift) & kMostPackedArguments) != 0 &&
                          name_numbered(key.name_number()) != nullptr;
  if (!is_functor && key.form() != kString) wire::malformed();
  return key;
}

std::span<const Word> KeyView::spelling(ShortSpelling& room) const {
  if (is_long()) return spelling();
  if (is_atomic()) return {&(room[0] = word_), 1};
  if (form() == kString) {
    const std::size_t size = (word_ >> kCountShift) & kMostPackedBytes;
    room = {spelling::kString | (size << spelling::kCountShift), word_ >> 8};
    return {room.data(), size != 0 ? 2U : 1U};
  }
  const std::size_t arity = (word_ >> kCountShift) & kMostPackedArguments;
  const Atom name = name_numbered(name_number())->atom;
  room[0] = Functor(name, arity).bits() + spelling::kFunctor;
  const Word bits = argument_bits(arity);
  Word packed = word_ >> kArgumentsShift;
  for (std::size_t index = arity; index > 0; --index, packed >>= bits)
    room[index] = ((packed & ((Word{1} << bits) - 1)) - (Word{1} << (bits - 1))) << abi::kIntegerShift;
  return {room.data(), 1 + arity};
}

/// A functor may be short in one process and long in another, so this goes by the spelling.
std::uint64_t KeyView::hash_by_names() const {
  ShortSpelling room;
  const std::span<const Word> words = spelling(room);
  if (form() != kFunctor) return spelling::stable_hash(words);
  // The same, without taking the words apart again.
  std::uint64_t state = mix_hash(1, name_numbered(name_number())->hash + words.size() - 1);
  for (const Word argument : words.subspan(1)) state = mix_hash(state + 1, argument);
  return state;
}

Term KeyView::to_term(Heap& heap) const {
  ShortSpelling room;
  return is_atomic() ? atomic() : spelling::to_term(heap, spelling(room));
}

StoredKey StoredKey::copy_long(const KeyView& key) {
  require_memory(key.spelling().size_bytes());
  auto* const copy = new Word[2 + key.spelling().size()];
  copy[0] = key.word_;
  static_cast<void>(key.copied_to(copy + 1));
  KL1_ASSERT((reinterpret_cast<Word>(copy) & ~kAddressMask) == 0, "an address fits 48 bits");
  return StoredKey(reinterpret_cast<Word>(copy) | (key.word_ & ~kAddressMask));
}

KeyView KeyMaker::spell_text(Term string) {
  const std::size_t size = plain_bytes(string).size();
  const std::size_t words = wire::words_for_bytes(size);
  text_[0] = 1 + words;
  text_[1] = spelling::kString | (size << spelling::kCountShift);
  for (std::size_t index = 0; index < words; ++index) {
    const std::size_t spare_bytes = index + 1 == words ? -size % sizeof(Word) : 0;
    text_[2 + index] = string.cells()[abi::kTailWord + index].bits() & (~Word{0} >> (8 * spare_bytes));
  }
  has_left_cargo_ = false;
  return KeyView::of_spelling(text_.data());
}

std::optional<KeyView> KeyMaker::spell(Heap& heap, Term key) {
  if (plain_string_.is_class_of(key) && plain_bytes(key).size() < sizeof(Word) * (text_.size() - 2))
    return spell_text(key);
  wire::recycle(counted_);
  counted_.push_back(0);
  const spelling::Findings findings = spelling::spell(heap, key, counted_);
  if (!findings.is_ground) return std::nullopt;
  has_left_cargo_ = findings.has_left_cargo;
  counted_[0] = counted_.size() - 1;
  return KeyView::of_spelling(counted_.data());
}

}  // namespace kl1
