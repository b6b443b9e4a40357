// A part of Node: the ready goals of the priorities that are not running, as a stack for each.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>

#include "kl1/term.hpp"

namespace kl1::detail {

/// The highest few priorities are in an array, where a program that has few finds them at once.
class PriorityQueues {
 public:
  struct Queue {
    std::int64_t priority = 0;
    Term stack;
  };

  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] std::int64_t highest_priority() const { return highest_[count_ - 1].priority; }

  /// The stack of a priority, which is made if need be. The caller must not leave it empty.
  Term& stack_of(std::int64_t priority) {
    if (count_ > 0 && highest_priority() == priority) return highest_[count_ - 1].stack;
    if (count_ == kFew || (count_ > 0 && highest_priority() > priority)) return find(priority);
    return (highest_[count_++] = {priority, Term::from_bits(abi::kNoGoal)}).stack;
  }

  Queue take_highest() {
    const Queue queue = highest_[--count_];
    if (count_ == 0 && !others_.empty()) raise_one();
    return queue;
  }

  /// Calls `visit(priority, stack)` for each, the lowest first.
  template <class Visit>
  void for_each(Visit visit) {
    for (auto& [priority, stack] : others_) visit(priority, stack);
    for (std::size_t index = 0; index < count_; ++index)
      visit(highest_[index].priority, highest_[index].stack);
  }

  /// The same, for as long as it gives true. It may leave a stack empty.
  template <class Visit>
  void thin_out(Visit visit) {
    bool goes_on = true;
    for (auto entry = others_.begin(); goes_on && entry != others_.end();) {
      goes_on = visit(entry->second);
      entry = entry->second.bits() == abi::kNoGoal ? others_.erase(entry) : std::next(entry);
    }
    std::size_t kept = 0;
    for (std::size_t index = 0; index < count_; ++index) {
      goes_on = goes_on && visit(highest_[index].stack);
      if (highest_[index].stack.bits() != abi::kNoGoal) highest_[kept++] = highest_[index];
    }
    count_ = kept;
    if (count_ == 0 && !others_.empty()) raise_one();
  }

 private:
  static constexpr std::size_t kFew = 32;

  Term& find(std::int64_t priority);
  void raise_one();

  std::size_t count_ = 0;            ///< It is 0 only if there are no others.
  std::array<Queue, kFew> highest_;  ///< In rising order.
  std::map<std::int64_t, Term> others_;
};

}  // namespace kl1::detail
