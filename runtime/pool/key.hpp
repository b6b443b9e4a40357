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
#include <vector>

#include "kl1/heap.hpp"
#include "term/hashing.hpp"

namespace kl1::pool {

/// A key whose bytes belong to someone else.
class KeyView {
 public:
  explicit KeyView(Term atomic) : word_(atomic.bits()) {}
  explicit KeyView(std::string_view bytes) : word_(hash_bytes(bytes) | 1), bytes_(bytes) {}

  [[nodiscard]] bool is_atomic() const { return bytes_.empty(); }
  [[nodiscard]] Term atomic() const { return Term::from_bits(word_); }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  /// The same on every node, and unrelated to the hash that tables use.
  [[nodiscard]] std::uint64_t placement_hash() const {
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

class Key {
 public:
  explicit Key(KeyView view)
      : word_(view.word_), bytes_(view.is_atomic() ? nullptr : std::make_unique<std::string>(view.bytes_)) {}

  // NOLINTNEXTLINE(google-explicit-constructor): as a string is a string_view
  operator KeyView() const { return {word_, bytes_ ? std::string_view(*bytes_) : std::string_view()}; }

 private:
  friend struct KeyHash;
  friend struct KeyEqual;

  Word word_;
  std::unique_ptr<std::string> bytes_;
};

struct KeyHash {
  template <class AnyKey>
  std::size_t operator()(const AnyKey& key) const {
    return mix_hash(0, key.word_);
  }
};

struct KeyEqual {
  using is_transparent = void;
  template <class Left, class Right>
  bool operator()(const Left& left, const Right& right) const {
    return left.word_ == right.word_ &&
           (Term::from_bits(left.word_).is_atomic() || KeyView(left).bytes() == KeyView(right).bytes());
  }
};

/// Looks up by KeyView as well as by Key.
template <class Value>
using KeyMap = tsl::robin_map<Key, Value, KeyHash, KeyEqual>;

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

 private:
  std::optional<KeyView> spell(Heap& heap, Term key);

  std::string bytes_;
};

}  // namespace kl1::pool
