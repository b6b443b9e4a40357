// Puts ground keys in the standard order, since no hash table's order may show in an answer.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "kl1/inspect.hpp"

namespace kl1 {

/// `key_of` gives an item's key, which is ground.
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

}  // namespace kl1
