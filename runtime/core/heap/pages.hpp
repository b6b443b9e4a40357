// Huge pages: rounding to them, moving them, and giving them back.
#pragma once

#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstddef>

#include "core/heap/limits.hpp"
#include "kl1/term.hpp"

namespace kl1 {

inline constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;
inline constexpr std::size_t kHugePageWords = kHugePageBytes / abi::kWordBytes;

inline std::size_t whole_huge_pages(std::size_t words) {
  return (words + kHugePageWords - 1) / kHugePageWords * kHugePageWords;
}

inline Word* next_huge_page(Word* address) {
  return reinterpret_cast<Word*>(whole_huge_pages(reinterpret_cast<Word>(address) / abi::kWordBytes) *
                                 abi::kWordBytes);
}

inline void release_pages(Word* start, const Word* end) {
  if (end > start) madvise(start, static_cast<std::size_t>(end - start) * abi::kWordBytes, MADV_DONTNEED);
}

/// ThreadSanitizer loses track of moved pages. And a move that meets a limit on mappings may already have
/// unmapped its target.
inline bool may_move_pages() {
#if defined(__SANITIZE_THREAD__)
  return false;
#else
  return !are_mappings_limited();
#endif
}

/// Moves a huge page's worth of pages, and leaves `from` mapped. False if the kernel cannot.
///
/// This avoids the C library's mremap(), which UCX under Open MPI replaces with one that loses the target's
/// address (openucx/ucx#8820). UCX need not hear of the move, since MPI is never given these pages.
inline bool move_huge_page(void* from, void* to) {
  constexpr long kFlags = MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP;
  return syscall(SYS_mremap, from, kHugePageBytes, kHugePageBytes, kFlags, to) == reinterpret_cast<long>(to);
}

}  // namespace kl1
