// The standard order of two terms, as far as their tops decide it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "kl1/heap.hpp"

namespace kl1 {

template <class T>
std::int64_t order_of(const T& left, const T& right) {
  if (left == right) return 0;
  return left < right ? -1 : 1;
}

/// As in KLIC, the size of the result is the index of the first difference plus 1, or plus 2 at an end.
inline std::int64_t order_bytes(std::string_view left, std::string_view right) {
  const auto [ours, theirs] = std::ranges::mismatch(left, right);
  const std::int64_t index = ours - left.begin();
  if (ours == left.end() || theirs == right.end()) return order_of(left.size(), right.size()) * (index + 2);
  return static_cast<unsigned char>(*ours) < static_cast<unsigned char>(*theirs) ? -(index + 1) : index + 1;
}

/// Orders two bound terms apart from their parts.
std::int64_t order_tops(Heap& heap, Term left, Term right);

}  // namespace kl1
