#include "core/scheduler/ready_goals.hpp"

#include <utility>

#include "core/scheduler/hooks.hpp"

namespace kl1 {

void ReadyGoals::join(Term& front, Term back) {
  if (front == kNoGoal) front = back;
  if (front == back || back == kNoGoal) return;
  Goal* last = Goal::of(front);
  while (last->link != kNoGoal) last = Goal::of(last->link);
  node_.heap_.write(&last->link, back);
}

void ReadyGoals::hold() {
  if (node_.ready_ != kNoGoal)
    node_.other_ready_.emplace(node_.current_priority(), std::exchange(node_.ready_, kNoGoal));
  for (auto [level, stack] : std::exchange(node_.other_ready_, {})) {
    Term& held = node_.held_.try_emplace(level, kNoGoal).first->second;
    join(stack, held);
    held = stack;
  }
  node_.last_queue_ = nullptr;
}

void ReadyGoals::release() {
  for (const auto& [level, stack] : std::exchange(node_.held_, {}))
    join(level == node_.current_priority() ? node_.ready_
                                           : node_.other_ready_.try_emplace(level, kNoGoal).first->second,
         stack);
}

bool ReadyGoals::any() const {
  return node_.ready_ != kNoGoal || node_.woken != abi::kNoGoal || node_.first_put_off_ != nullptr ||
         !node_.other_ready_.empty() || !node_.held_.empty();
}

std::vector<Goal*> ReadyGoals::list() const {
  std::vector<Goal*> goals;
  const auto add = [&goals](Term stack) {
    for (; stack != kNoGoal; stack = Goal::of(stack)->link) goals.push_back(Goal::of(stack));
  };
  add(node_.ready_);
  for (auto entry = node_.other_ready_.rbegin(); entry != node_.other_ready_.rend(); ++entry)
    add(entry->second);
  return goals;
}

}  // namespace kl1
