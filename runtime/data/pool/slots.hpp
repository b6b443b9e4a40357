// Objects that are known by small numbers, which fit an entry or a message. A freed number is used again.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace kl1::pool {

template <class T>
class Slots {
 public:
  template <class... Arguments>
  std::size_t add(Arguments&&... arguments) {
    if (free_.empty()) {
      free_.push_back(slots_.size());
      slots_.emplace_back();
    }
    const std::size_t slot = free_.back();
    free_.pop_back();
    slots_[slot].emplace(std::forward<Arguments>(arguments)...);
    return slot;
  }
  void remove(std::size_t slot) {
    slots_[slot].reset();
    free_.push_back(slot);
  }

  [[nodiscard]] bool has(std::size_t slot) const { return slot < slots_.size() && slots_[slot].has_value(); }
  /// Valid until the next add().
  T& operator[](std::size_t slot) { return *slots_[slot]; }

 private:
  std::vector<std::optional<T>> slots_;
  std::vector<std::size_t> free_;
};

}  // namespace kl1::pool
