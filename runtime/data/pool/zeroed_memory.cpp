#include "data/pool/zeroed_memory.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>

#include "core/heap/limits.hpp"
#include "core/heap/pages.hpp"

namespace kl1::pool {
namespace {

bool is_mapped(std::size_t bytes) { return bytes >= kHugePageBytes / 2; }

char* map_huge_pages(std::size_t bytes) {
  void* const mapping =
      mmap(nullptr, bytes + kHugePageBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapping) % kHugePageBytes;
  char* const start = static_cast<char*>(mapping) + lead;
  if (lead > 0) munmap(mapping, lead);
  munmap(start + bytes, kHugePageBytes - lead);
  madvise(start, bytes, MADV_HUGEPAGE);
  return start;
}

}  // namespace

ZeroedMemory::~ZeroedMemory() {
  if (is_mapped(bytes_)) {
    munmap(data_, bytes_);
  } else {
    std::free(data_);
  }
}

void ZeroedMemory::grow(std::size_t bytes) {
  if (is_mapped(bytes)) bytes = (bytes + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes;
  if (bytes <= bytes_) return;
  const bool may_move = is_mapped(bytes_) && may_move_pages();
  require_memory(may_move ? bytes - bytes_ : bytes);
  ZeroedMemory larger;
  larger.data_ = is_mapped(bytes) ? map_huge_pages(bytes) : static_cast<char*>(std::calloc(bytes, 1));
  if (larger.data_ == nullptr) throw std::bad_alloc();
  larger.bytes_ = bytes;
  // Older kernels move only part of one mapping at a time, and earlier moves have made several. The old
  // addresses stay mapped until the end, so that no other thread is given them meanwhile.
  std::size_t moved = 0;
  while (may_move && moved < bytes_ && move_huge_page(data_ + moved, larger.data_ + moved)) {
    moved += kHugePageBytes;
  }
  if (moved < bytes_) std::memcpy(larger.data_ + moved, data_ + moved, bytes_ - moved);
  *this = std::move(larger);
}

}  // namespace kl1::pool
