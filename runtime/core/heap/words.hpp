// Copying and filling a few words. Compilers would call memcpy and memset, which take longer to start.
#pragma once

#include <algorithm>
#include <cstddef>

#include "kl1/term.hpp"

namespace kl1 {

inline constexpr std::size_t kMostWordsOneByOne = 16;

[[gnu::always_inline]] inline void copy_words(Term* to, const Term* from, std::size_t count) {
  if (count > kMostWordsOneByOne) return static_cast<void>(std::copy_n(from, count, to));
  for (std::size_t index = 0; index < count; ++index) {
    to[index] = from[index];
    asm("" : "+r"(index));  // Hides the loop from the compiler.
  }
}

[[gnu::always_inline]] inline void fill_words(Term* to, std::size_t count, Term word) {
  if (count > kMostWordsOneByOne) return static_cast<void>(std::fill_n(to, count, word));
  for (std::size_t index = 0; index < count; ++index) {
    to[index] = word;
    asm("" : "+r"(index));
  }
}

}  // namespace kl1
