// Puts keys in order, since no hash table's order may show in an answer.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "kl1/inspect.hpp"

namespace kl1 {

/// In the standard order. `key_of` gives an item's key, which is ground.
template <class Item, class KeyOf>
void sort_by_key(Heap& heap, std::vector<Item>& items, KeyOf key_of) {
  std::ranges::sort(items, [&](const Item& left_item, const Item& right_item) {
    const Term left = key_of(left_item);
    const Term right = key_of(right_item);
    if (left.is_integer() && right.is_integer()) return left.as_integer() < right.as_integer();
    std::int64_t order = 0;
    return compare(heap, left, right, order).is_done() && order < 0;
  });
}

/// The indexes of items, each of which has a `key`, in an order that is quick to find and the same in every
/// run.
template <class Item>
std::vector<std::size_t> order_by_placement(const std::vector<Item>& items) {
  std::vector<std::pair<std::uint64_t, std::size_t>> hashes;
  hashes.reserve(items.size());
  for (const Item& item : items) hashes.emplace_back(item.key.placement_hash(), hashes.size());
  std::ranges::sort(hashes);
  std::vector<std::size_t> order(items.size());
  std::ranges::transform(hashes, order.begin(), [](const auto& pair) { return pair.second; });
  return order;
}

}  // namespace kl1
