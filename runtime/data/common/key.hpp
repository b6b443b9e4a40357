// Ground terms as the keys of hash tables. A key lives outside the heap, so collections leave it alone.
//
// Most keys are *short*: one word, made straight from the term. The low three bits say which form it has:
//
//   an integer or an atom                    the term itself
//   a string of up to seven bytes            [bytes:56][0:2][length:3][001]
//   a functor or tuple of 1 to 3 integers    [arguments:46][the name's number:13][arity:2][010]
//
// Any other key is *long*: its spelling, as in key_spelling.hpp, and a word that is a hash of that.
#pragma once

#include <tsl/robin_map.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/heap/huge_page_allocator.hpp"
#include "core/objects/sequence_classes.hpp"
#include "core/term/hashing.hpp"
#include "core/term/secret_hash.hpp"
#include "kl1/heap.hpp"

namespace kl1 {

/// A key whose spelling, if it has one, belongs to someone else.
class KeyView {
 public:
  enum Form : std::uint8_t { kAtomic, kString, kFunctor, kLong };
  using ShortSpelling = std::array<Word, 4>;

  /// The integer 0.
  KeyView() = default;
  explicit KeyView(Term atomic) : word_(atomic.bits()) {}
  /// `counted` is the length of a whole spelling, which follows it.
  static KeyView of_spelling(const Word* counted);
  /// Throws Fault unless the word is a string's or a functor's short key.
  static KeyView of_packed(Word word);

  [[nodiscard]] Form form() const { return static_cast<Form>(word_ & abi::kTagMask); }
  [[nodiscard]] bool is_atomic() const { return form() == kAtomic; }
  [[nodiscard]] bool is_long() const { return form() == kLong; }
  [[nodiscard]] Term atomic() const { return Term::from_bits(word_); }
  /// Equal for equal keys. It is all of a short one.
  [[nodiscard]] Word word() const { return word_; }
  /// Of a long key.
  [[nodiscard]] std::span<const Word> spelling() const { return {counted_ + 1, *counted_}; }
  /// Of any key. A short one's is written to `room`.
  std::span<const Word> spelling(ShortSpelling& room) const;
  /// The same long key, with its count and spelling copied to `room`, which must be that large.
  [[nodiscard]] KeyView copied_to(Word* room) const {
    std::memcpy(room, counted_, (1 + *counted_) * sizeof(Word));
    return {word_, room};
  }

  /// The same on every node, and unrelated to the hash that tables use.
  [[nodiscard]] std::uint64_t placement_hash() const {
    return atomic().is_integer() || form() == kString ? mix_hash(1, word_) : hash_by_names();
  }
  Term to_term(Heap& heap) const;

  bool operator==(const KeyView& other) const {
    if (word_ != other.word_ || !is_long()) return word_ == other.word_;
    // Most spellings are too short to be worth a call of memcmp. The first word compared is the length.
    for (std::size_t index = 0; index <= *counted_; ++index) {
      if (counted_[index] != other.counted_[index]) return false;
    }
    return true;
  }

 private:
  friend class KeyMaker;
  friend class StoredKey;

  static constexpr std::size_t kMostPackedBytes = 7;
  static constexpr std::size_t kMostPackedArguments = 3;
  static constexpr Word kCountShift = 3;
  static constexpr Word kNameShift = 5;
  static constexpr Word kArgumentsShift = 18;

  KeyView(Word word, const Word* counted) : word_(word), counted_(counted) {}

  static constexpr Word argument_bits(std::size_t arity) { return arity == 1 ? 46 : arity == 2 ? 23 : 15; }
  /// These give 0 for what does not fit. `first_word` holds a string's bytes, and anything after them.
  static Word pack_string(std::size_t size, Word first_word);
  static Word pack_functor(Functor functor, const Term* arguments);
  [[nodiscard]] Word name_number() const {
    return (word_ & ((Word{1} << kArgumentsShift) - 1)) >> kNameShift;
  }
  [[nodiscard]] std::uint64_t hash_by_names() const;

  Word word_ = 0;
  const Word* counted_ = nullptr;  ///< A long key's spelling, after its length.
};

inline Word KeyView::pack_string(std::size_t size, Word first_word) {
  static_assert(std::endian::native == std::endian::little);
  if (size > kMostPackedBytes) return 0;
  return ((first_word & ((Word{1} << (8 * size)) - 1)) << 8) | (size << kCountShift) | kString;
}

[[gnu::always_inline]] inline Word KeyView::pack_functor(Functor functor, const Term* arguments) {
  const std::size_t arity = functor.arity();
  const Word name = functor.name().number();
  if (arity - 1 >= kMostPackedArguments || name >> (kArgumentsShift - kNameShift) != 0) return 0;
  const Word bits = argument_bits(arity);
  Word packed = 0;
  for (std::size_t index = 0; index < arity; ++index) {
    const Term argument = arguments[index].deref();
    const Word biased = static_cast<Word>(argument.as_integer()) + (Word{1} << (bits - 1));
    if (!argument.is_integer() || biased >> bits != 0) return 0;
    packed = (packed << bits) | biased;
  }
  return (packed << kArgumentsShift) | (name << kNameShift) | (arity << kCountShift) | kFunctor;
}

/// A key in one word, for a table that frees its keys itself. A long key's word is the address of a copy,
/// under the top of its hash, which settles most comparisons without a look at the copy.
class StoredKey {
 public:
  StoredKey() = default;
  static StoredKey copy_of(const KeyView& key) {
    return key.is_long() ? copy_long(key) : StoredKey(key.word_);
  }
  void free() const {
    if (is_long()) delete[] copy();
  }

  /// As zeroed memory is.
  [[nodiscard]] bool is_vacant() const { return bits_ == 0; }
  [[nodiscard]] bool is_long() const { return (word() & abi::kTagMask) == KeyView::kLong; }
  [[nodiscard]] KeyView view() const {
    return is_long() ? KeyView(copy()[0], copy() + 1) : KeyView(word(), nullptr);
  }
  [[nodiscard]] bool is_short(const KeyView& short_key) const { return word() == short_key.word_; }
  [[nodiscard]] bool may_be_long(const KeyView& long_key) const {
    return ((word() ^ long_key.word_) & ~kAddressMask) == 0;
  }
  [[nodiscard]] bool is(const KeyView& key) const {
    return key.is_long() ? may_be_long(key) && view() == key : is_short(key);
  }
  /// Of a long key: its word, its length and its spelling.
  [[nodiscard]] const Word* copy() const { return reinterpret_cast<const Word*>(word() & kAddressMask); }

 private:
  static constexpr Word kAddressMask = ((Word{1} << 48) - 1) & ~abi::kTagMask;

  explicit StoredKey(Word word) : bits_(~word) {}
  static StoredKey copy_long(const KeyView& key);
  [[nodiscard]] Word word() const { return ~bits_; }

  Word bits_ = 0;  ///< Inverted, since no key has the form 7.
};

/// A key that owns its spelling.
class Key {
 public:
  explicit Key(const KeyView& view) : stored_(StoredKey::copy_of(view)) {}
  Key(Key&& other) noexcept : stored_(std::exchange(other.stored_, {})) {}
  Key& operator=(Key&& other) noexcept {
    std::swap(stored_, other.stored_);
    return *this;
  }
  ~Key() { stored_.free(); }

  // NOLINTNEXTLINE(google-explicit-constructor): as a string is a string_view
  operator KeyView() const { return stored_.view(); }

 private:
  friend struct KeyEqual;
  StoredKey stored_;
};

struct KeyHash {
  std::size_t operator()(const KeyView& key) const { return SecretHash::of_word(key.word()); }
};

struct KeyEqual {
  using is_transparent = void;
  bool operator()(const KeyView& left, const KeyView& right) const { return left == right; }
  bool operator()(const Key& stored, const KeyView& sought) const { return stored.stored_.is(sought); }
  bool operator()(const Key& left, const Key& right) const { return (*this)(left, KeyView(right)); }
};

/// Looks up by KeyView as well as by Key.
template <class Value>
class KeyMap
    : public tsl::robin_map<Key, Value, KeyHash, KeyEqual, HugePageAllocator<std::pair<Key, Value>>, true> {
 public:
  /// A lookup in a small table costs its mispredicted branches, and in a large one its cache misses. So a
  /// table is kept sparse at first, and then full. One with a single key is kept small, since there may be
  /// very many.
  template <class... Arguments>
  auto try_emplace(Key&& key, Arguments&&... arguments) {
    this->max_load_factor(!this->empty() && this->size() < kSmallSize ? kSparseLoad : kFullLoad);
    return KeyMap::robin_map::try_emplace(std::move(key), std::forward<Arguments>(arguments)...);
  }

  /// These give back room, since listing a table costs as much as it has. They invalidate all iterators.
  void erase(typename KeyMap::robin_map::iterator entry) {
    KeyMap::robin_map::erase(entry);
    shrink_if_sparse();
  }
  void erase(const KeyView& key) {
    KeyMap::robin_map::erase(key);
    shrink_if_sparse();
  }
  void clear() { *this = KeyMap(); }

  /// In no order.
  [[nodiscard]] std::vector<KeyView> keys() const {
    std::vector<KeyView> all;
    all.reserve(this->size());
    for (const auto& [key, value] : *this) all.push_back(key);
    return all;
  }

 private:
  static constexpr std::size_t kSmallSize = 4096;
  static constexpr float kSparseLoad = 0.2F;
  static constexpr float kFullLoad = 0.8F;

  void shrink_if_sparse() {
    constexpr std::size_t kKeptBuckets = 256;
    constexpr std::size_t kSparsest = 32;
    if (this->bucket_count() > kKeptBuckets && this->size() * kSparsest < this->bucket_count())
      this->rehash(this->bucket_count() / 4);
  }
};

/// Makes keys of terms.
class KeyMaker {
 public:
  /// The key, valid until the next call, or nothing if the term is not ground. Throws Fault if it is cyclic
  /// or too large, or holds the handle of a C++ object.
  std::optional<KeyView> make(Heap& heap, Term term) {
    term = term.deref();
    if (KeyView key; try_short(term, key)) return key;
    return spell(heap, term);
  }
  /// The same, without a call, for most short keys. `term` must be dereferenced.
  [[gnu::always_inline]] bool try_short(Term term, KeyView& key) const {
    key.word_ = term.is_atomic() ? term.bits() : pack(term);
    return term.is_atomic() || key.word_ != 0;
  }

  /// Whether the last long key has an object with more cargo than its spelling keeps.
  [[nodiscard]] bool has_left_cargo() const { return has_left_cargo_; }

 private:
  [[nodiscard, gnu::always_inline]] Word pack(Term term) const {
    if (term.has_functor()) return KeyView::pack_functor(term.functor(), term.cells() + 1);
    if (!plain_string_.is_class_of(term)) return 0;
    const std::size_t size = plain_bytes(term).size();
    return KeyView::pack_string(size, size != 0 ? term.cells()[abi::kTailWord].bits() : 0);
  }
  std::optional<KeyView> spell(Heap& heap, Term key);
  /// The same for a string of the plain class that fits `text_`.
  KeyView spell_text(Term string);

  const ObjectClass& plain_string_ = plain_string_class();
  std::vector<Word> counted_;
  std::array<Word, 10> text_{};
  bool has_left_cargo_ = false;
};

}  // namespace kl1
