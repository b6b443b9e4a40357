// Ground terms as the keys of hash tables. A key lives outside the heap, so collections leave it alone.
//
// An integer or an atom is its own key. Any other term becomes canonical bytes: equal terms give equal bytes
// on every node, and the term can be rebuilt from them.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/heap/huge_page_allocator.hpp"
#include "core/term/hashing.hpp"
#include "core/term/secret_hash.hpp"
#include "kl1/heap.hpp"

namespace kl1 {

/// A key whose bytes belong to someone else.
class KeyView {
 public:
  explicit KeyView(Term atomic) : word_(atomic.bits()) {}
  explicit KeyView(std::string_view bytes) : word_(SecretHash::of_bytes(bytes) | 1), bytes_(bytes) {}

  [[nodiscard]] bool is_atomic() const { return bytes_.empty(); }
  [[nodiscard]] Term atomic() const { return Term::from_bits(word_); }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  /// The same on every node, and unrelated to the hash that tables use.
  [[nodiscard]] std::uint64_t placement_hash() const {
    if (!is_atomic()) return hash_bytes(bytes_);
    return mix_hash(1, atomic().is_atom() ? atomic().as_atom().hash() : word_);
  }
  /// Throws Fault if the bytes are not those of a key.
  Term to_term(Heap& heap) const;

 private:
  friend class Key;
  friend struct KeyHash;
  friend struct KeyEqual;
  KeyView(Word word, std::string_view bytes) : word_(word), bytes_(bytes) {}

  Word word_;  ///< The atomic term, or a hash of the bytes that looks like no atomic term.
  std::string_view bytes_;
};

/// One word, to keep tables small: the atomic term, or the address of the bytes.
class Key {
 public:
  explicit Key(const KeyView& view)
      : word_(view.is_atomic()
                  ? view.word_
                  : reinterpret_cast<Word>(new Spelling{view.word_, std::string(view.bytes_)}) + 1) {}
  Key(Key&& other) noexcept : word_(std::exchange(other.word_, 0)) {}
  Key& operator=(Key&& other) noexcept {
    std::swap(word_, other.word_);
    return *this;
  }
  ~Key() { delete spelling(); }

  // NOLINTNEXTLINE(google-explicit-constructor): as a string is a string_view
  operator KeyView() const {
    const Spelling* spelt = spelling();
    return spelt != nullptr ? KeyView(spelt->hash, spelt->bytes) : KeyView(word_, {});
  }

 private:
  friend struct KeyEqual;
  struct Spelling {
    Word hash;
    std::string bytes;
  };
  [[nodiscard]] const Spelling* spelling() const {
    return (word_ & 1) != 0 ? reinterpret_cast<const Spelling*>(word_ - 1) : nullptr;
  }

  Word word_;
};

struct KeyHash {
  std::size_t operator()(const KeyView& key) const { return SecretHash::of_word(key.word_); }
};

struct KeyEqual {
  using is_transparent = void;
  bool operator()(const KeyView& left, const KeyView& right) const {
    return left.word_ == right.word_ && left.bytes_ == right.bytes_;
  }
  bool operator()(const Key& stored, const KeyView& sought) const {
    return sought.is_atomic() ? stored.word_ == sought.word_ : (*this)(KeyView(stored), sought);
  }
  bool operator()(const Key& left, const Key& right) const { return (*this)(left, KeyView(right)); }
};

/// Looks up by KeyView as well as by Key.
template <class Value>
class KeyMap
    : public tsl::robin_map<Key, Value, KeyHash, KeyEqual, HugePageAllocator<std::pair<Key, Value>>, true> {
 public:
  /// A lookup in a small table costs its mispredicted branches, and in a large one its cache misses. So a
  /// table is kept sparse at first, and then full.
  template <class... Arguments>
  auto try_emplace(Key&& key, Arguments&&... arguments) {
    this->max_load_factor(this->size() < kSmallSize ? kSparseLoad : kFullLoad);
    return KeyMap::robin_map::try_emplace(std::move(key), std::forward<Arguments>(arguments)...);
  }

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
};

/// Makes keys of terms.
class KeyMaker {
 public:
  static constexpr std::size_t kMaxBytes = std::size_t{64} << 20;

  /// The key, valid until the next call, or nothing if the term is not ground. Throws Fault if it is cyclic
  /// or too large, or holds the handle of a C++ object.
  std::optional<KeyView> make(Heap& heap, Term term) {
    term = term.deref();
    return term.is_atomic() ? KeyView(term) : spell(heap, term);
  }

  /// Whether the last key that was not atomic has an object with more cargo than its bytes keep.
  [[nodiscard]] bool has_left_cargo() const { return has_left_cargo_; }

 private:
  std::optional<KeyView> spell(Heap& heap, Term key);

  std::string bytes_;
  bool has_left_cargo_ = false;
};

}  // namespace kl1
