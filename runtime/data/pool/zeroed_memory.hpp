// Zeroed memory for a table that is read at random. A large block has huge pages, which spares most lookups a
// walk of the page tables, and keeps its pages when it grows, since fresh ones would have to be cleared.
#pragma once

#include <cstddef>
#include <utility>

namespace kl1::pool {

class ZeroedMemory {
 public:
  ZeroedMemory() = default;
  ~ZeroedMemory();
  ZeroedMemory(const ZeroedMemory&) = delete;
  ZeroedMemory& operator=(ZeroedMemory&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }

  [[nodiscard]] void* data() const { return data_; }
  /// Keeps the contents, perhaps at another address. Throws std::bad_alloc, and then changes nothing.
  void grow(std::size_t bytes);

 private:
  char* data_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace kl1::pool
