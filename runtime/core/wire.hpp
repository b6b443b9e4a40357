// The words of a message: reading them with bounds checked.
#pragma once

#include <cstring>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "kl1/error.hpp"
#include "kl1/term.hpp"

namespace kl1::wire {

[[noreturn]] inline void malformed() { throw Fault("a message from another node is malformed"); }

/// Changes with the form of any message.
inline constexpr Word kFormat = 5;

/// A class travels as the hash of its name.
Word from_class(const ObjectClass& object_class);
const ObjectClass& to_class(Word word);

constexpr std::size_t words_for_bytes(std::size_t bytes) { return (bytes + sizeof(Word) - 1) / sizeof(Word); }

inline void append_bytes(std::vector<Word>& words, std::string_view bytes) {
  words.push_back(bytes.size());
  if (bytes.empty()) return;
  const std::size_t start = words.size();
  words.resize(start + words_for_bytes(bytes.size()));
  std::memcpy(&words[start], bytes.data(), bytes.size());
}

/// Adds a message to a batch, in which each follows its length.
inline void append_message(std::vector<Word>& batch, std::span<const Word> message) {
  batch.push_back(message.size());
  batch.insert(batch.end(), message.begin(), message.end());
}

/// Empties a buffer, and gives its memory back if one huge message swelled it.
inline void recycle(std::vector<Word>& buffer) {
  constexpr std::size_t kKeptWords = std::size_t{1} << 17;
  if (buffer.capacity() > kKeptWords) buffer = std::vector<Word>();
  buffer.clear();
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
  /// A signed number, small enough that many can be added up.
  std::int64_t amount() {
    constexpr std::int64_t kMost = std::int64_t{1} << 48;
    const auto value = static_cast<std::int64_t>(word());
    if (value > kMost || value < -kMost) malformed();
    return value;
  }
  /// The length of what follows, each item of which takes a word at least.
  std::size_t count() {
    const std::size_t items = word();
    if (items > remaining()) malformed();
    return items;
  }
  std::span<const Word> rest() { return {std::exchange(next_, end_), end_}; }
  /// What append_message wrote.
  std::span<const Word> message() {
    const std::size_t size = count();
    return {std::exchange(next_, next_ + size), size};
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
