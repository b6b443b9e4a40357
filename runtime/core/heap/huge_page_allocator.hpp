// An allocator for tables that are read at random. A large one gets huge pages, which spares most lookups a
// walk of the page tables.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <new>

#include "core/heap/limits.hpp"
#include "core/heap/pages.hpp"

namespace kl1 {

template <class T>
struct HugePageAllocator {
  using value_type = T;

  HugePageAllocator() = default;
  template <class Other>
  HugePageAllocator(const HugePageAllocator<Other>& /*other*/) {}  // NOLINT(google-explicit-constructor)

  T* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    if (bytes < kHugePageBytes) return static_cast<T*>(::operator new(bytes));
    require_memory(bytes);
    void* memory = ::operator new(bytes, std::align_val_t{kHugePageBytes});
    madvise(memory, bytes, MADV_HUGEPAGE);
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, std::size_t count) {
    if (count * sizeof(T) < kHugePageBytes) return ::operator delete(memory);
    ::operator delete(memory, std::align_val_t{kHugePageBytes});
  }

  bool operator==(const HugePageAllocator&) const = default;
};

}  // namespace kl1
