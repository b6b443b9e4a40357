// Parts of a state machine that most keys lack most of the time, and that then take one word.
#pragma once

#include <list>
#include <memory>
#include <utility>

namespace kl1::coherence {

/// A T that is made when it is first changed. It is copied like a value.
template <class T>
class Sparse {
 public:
  Sparse() = default;
  ~Sparse() = default;
  Sparse(const Sparse& other) : value_(other.value_ ? std::make_unique<T>(*other.value_) : nullptr) {}
  Sparse(Sparse&& other) noexcept = default;
  Sparse& operator=(Sparse other) noexcept {
    value_.swap(other.value_);
    return *this;
  }

  /// Null if it has not been made.
  [[nodiscard]] const T* get() const { return value_.get(); }
  T* operator->() {
    if (!value_) value_ = std::make_unique<T>();
    return value_.get();
  }
  void reset() { value_.reset(); }

 private:
  std::unique_ptr<T> value_;
};

template <class Item>
class Queue {
 public:
  [[nodiscard]] bool empty() const { return items_.get() == nullptr; }
  [[nodiscard]] const Item& front() const { return items_.get()->front(); }
  void push_back(Item item) { items_->push_back(std::move(item)); }
  void pop_front() {
    items_->pop_front();
    if (items_->empty()) items_.reset();
  }
  template <class Visit>
  void for_each(Visit visit) const {
    if (empty()) return;
    for (const Item& item : *items_.get()) visit(item);
  }

 private:
  Sparse<std::list<Item>> items_;
};

}  // namespace kl1::coherence
