// The words of a message: reading them with bounds checked, and spelling the names that nodes share.
#pragma once

#include <cstring>
#include <span>
#include <string_view>
#include <vector>

#include "kl1/error.hpp"
#include "kl1/term.hpp"

namespace kl1::wire {

[[noreturn]] inline void malformed() { throw Fault("a message from another node is malformed"); }

// Atoms, functors, classes and predicates travel only through these four functions. The nodes of one process
// share them all, so each is its own word; a transport between processes needs a dictionary here.

/// `bits` are those of an atom or a functor.
constexpr Word from_name(Word bits) { return bits; }
constexpr Word to_name(Word word) { return word; }

/// `definition` is immutable and outlives the run, like a class or a predicate.
template <class Definition>
Word from_definition(const Definition& definition) {
  return reinterpret_cast<Word>(&definition);
}
template <class Definition>
const Definition& to_definition(Word word) {
  if (word == 0 || word % alignof(Definition) != 0) malformed();
  return *reinterpret_cast<const Definition*>(word);
}

constexpr std::size_t words_for_bytes(std::size_t bytes) { return (bytes + sizeof(Word) - 1) / sizeof(Word); }

inline void append_bytes(std::vector<Word>& words, std::string_view bytes) {
  words.push_back(bytes.size());
  if (bytes.empty()) return;
  const std::size_t start = words.size();
  words.resize(start + words_for_bytes(bytes.size()));
  std::memcpy(&words[start], bytes.data(), bytes.size());
}

/// Takes words from the front of a message. Throws Fault rather than pass its end.
class Reader {
 public:
  explicit Reader(std::span<const Word> words) : next_(words.data()), end_(next_ + words.size()) {}

  [[nodiscard]] std::size_t remaining() const { return static_cast<std::size_t>(end_ - next_); }

  Word word() {
    if (next_ == end_) [[unlikely]]
      malformed();
    return *next_++;
  }
  /// What append_bytes wrote. Valid as long as the message is.
  std::string_view bytes() {
    const std::size_t size = word();
    if (size > remaining() * sizeof(Word)) malformed();
    const std::string_view result(reinterpret_cast<const char*>(next_), size);
    next_ += words_for_bytes(size);
    return result;
  }

 private:
  const Word* next_;
  const Word* end_;
};

}  // namespace kl1::wire
