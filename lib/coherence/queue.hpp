// The requests that wait on one key. There is seldom more than one, and that needs no allocation.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <utility>

namespace kl1::coherence {

template <class Item>
class Queue {
 public:
  [[nodiscard]] bool empty() const { return items_.empty(); }
  [[nodiscard]] const Item& front() const { return items_[first_]; }
  [[nodiscard]] auto begin() const { return items_.begin() + static_cast<std::ptrdiff_t>(first_); }
  [[nodiscard]] auto end() const { return items_.end(); }

  void push_back(Item item) { items_.push_back(std::move(item)); }
  void pop_front() {
    if (2 * ++first_ < items_.size()) return;
    items_.erase(items_.begin(), begin());
    first_ = 0;
  }

 private:
  boost::container::small_vector<Item, 1> items_;
  std::size_t first_ = 0;
};

}  // namespace kl1::coherence
