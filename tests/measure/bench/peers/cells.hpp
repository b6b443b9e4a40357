// Lists of tagged words in a bump allocator, for the C++ versions of the benchmarks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

using Word = std::uintptr_t;

inline constexpr Word kNil = 8;
inline constexpr Word kListTag = 2;

inline bool is_list(Word word) { return (word & 7) == kListTag; }
inline Word head(Word list) { return reinterpret_cast<Word*>(list - kListTag)[0]; }
inline Word& tail(Word list) { return reinterpret_cast<Word*>(list - kListTag)[1]; }

/// It has no collector: it starts again at the bottom when it is full, by when the cells there are garbage.
class Arena {
 public:
  explicit Arena(std::size_t words) : words_(words), top_(words_.data()), end_(top_ + words) {}

  Word cons(Word first, Word rest) {
    if (top_ == end_) [[unlikely]]
      top_ = words_.data();
    top_[0] = first;
    top_[1] = rest;
    top_ += 2;
    return reinterpret_cast<Word>(top_ - 2) + kListTag;
  }

  Word append(Word front, Word back) {
    Word result = kNil;
    Word* hole = &result;
    for (; is_list(front); front = tail(front)) {
      *hole = cons(head(front), kNil);
      hole = &tail(*hole);
    }
    *hole = back;
    return result;
  }

  /// For a caller that knows that everything made since a mark is garbage.
  [[nodiscard]] Word* mark() const { return top_; }
  void release(Word* mark) { top_ = mark; }

 private:
  std::vector<Word> words_;
  Word* top_;
  Word* end_;
};
