// A term that C++ code owns as an ordinary value.
#pragma once

#include <utility>

#include "kl1/heap.hpp"

namespace kl1 {

/// Keeps a term in a TermStore, which must outlive it, for as long as it exists.
class HeldTerm {
 public:
  HeldTerm(TermStore& store, Term term) : store_(&store), held_(store.hold(term)) {}
  HeldTerm(const HeldTerm& other) : HeldTerm(*other.store_, other.get()) {}
  HeldTerm(HeldTerm&& other) noexcept : store_(other.store_), held_(std::exchange(other.held_, {})) {}
  HeldTerm& operator=(HeldTerm other) noexcept {
    std::swap(store_, other.store_);
    std::swap(held_, other.held_);
    return *this;
  }
  ~HeldTerm() { store_->take(held_); }

  [[nodiscard]] Term get() const { return store_->get(held_).deref(); }

 private:
  TermStore* store_;
  Held held_;
};

}  // namespace kl1
