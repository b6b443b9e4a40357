#include "data/common/key_messages.hpp"

#include "data/common/key_spelling.hpp"

namespace kl1 {
namespace {

void mention_atoms(std::span<const Word> words, Names& names) {
  while (!words.empty()) {
    const spelling::Part part = spelling::take_part(words);
    if (part.shape() == spelling::kFunctor) names.mention(part.functor().name());
    if (Term::from_bits(part.head).is_atom()) names.mention(Atom::from_bits(part.head));
  }
}

/// Checks that the words are one whole spelling, and gives its atoms this process's numbers.
void adopt_spelling(std::span<Word> words, const Names* names) {
  std::span<const Word> rest = words;
  for (std::size_t parts_left = 1; parts_left > 0; --parts_left) {
    const std::size_t place = words.size() - rest.size();
    const spelling::Part part = spelling::take_part(rest);
    parts_left += part.arity;
    if (Term::from_bits(part.head).is_atom()) words[place] = received_atom(part.head, names).bits();
    if (part.shape() != spelling::kFunctor) continue;
    const Functor functor = part.functor();
    const Atom name =
        functor.is_tuple() ? Functor::tuple(0).name() : received_atom(functor.name().bits(), names);
    words[place] = Functor(name, part.arity).bits() + spelling::kFunctor;
  }
  if (!rest.empty()) wire::malformed();
}

}  // namespace

void append_key(std::vector<Word>& words, const KeyView& key, Names* names) {
  if (!key.is_long() && (key.form() != KeyView::kFunctor || names == nullptr)) {
    if (names != nullptr && key.atomic().is_atom()) names->mention(key.atomic().as_atom());
    return words.push_back(key.word());
  }
  KeyView::ShortSpelling room;
  const std::span<const Word> spelt = key.spelling(room);
  if (names != nullptr) mention_atoms(spelt, *names);
  words.push_back(KeyView::kLong);
  wire::append_message(words, spelt);
}

KeyView take_key(std::span<Word>& words, const Names* names) {
  wire::Reader reader(words);
  const Term first = Term::from_bits(reader.word());
  if (first.bits() != KeyView::kLong) {
    words = words.subspan(1);
    if (!first.is_atomic()) return KeyView::of_packed(first.bits());
    return KeyView(first.is_atom() ? received_atom(first.bits(), names) : first);
  }
  const std::size_t size = reader.message().size();
  adopt_spelling(words.subspan(2, size), names);
  return KeyView::of_spelling(std::exchange(words, words.subspan(2 + size)).data() + 1);
}

OutgoingMessage& write_key(OutgoingMessage& message, const KeyView& key) {
  std::vector<Word> words;
  append_key(words, key, message.names());
  return message.word(words.size()).words(words);
}

Key read_key(IncomingMessage& message) {
  const std::span<const Word> sent = message.message();
  std::vector<Word> words(sent.begin(), sent.end());
  std::span<Word> rest = words;
  return Key(take_key(rest, message.names()));
}

}  // namespace kl1
