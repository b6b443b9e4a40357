#include "kl1/priority_queues.hpp"

#include <algorithm>

#include "core/scheduler/hooks.hpp"

namespace kl1::detail {

Term& PriorityQueues::find(std::int64_t priority) {
  if (priority < highest_.front().priority && (count_ == kFew || !others_.empty()))
    return others_.try_emplace(priority, kNoGoal).first->second;
  std::size_t place = count_;
  while (place > 0 && highest_[place - 1].priority > priority) --place;
  if (place > 0 && highest_[place - 1].priority == priority) return highest_[place - 1].stack;
  Queue moving{priority, kNoGoal};
  if (count_ < kFew) {
    for (std::size_t index = place; index <= count_; ++index) std::swap(moving, highest_[index]);
    ++count_;
    return highest_[place].stack;
  }
  for (std::size_t index = place; index-- > 0;) std::swap(moving, highest_[index]);
  others_.emplace_hint(others_.end(), moving.priority, moving.stack);
  return highest_[place - 1].stack;
}

void PriorityQueues::raise_one() {
  const auto last = std::prev(others_.end());
  highest_[count_++] = {last->first, last->second};
  others_.erase(last);
}

}  // namespace kl1::detail
