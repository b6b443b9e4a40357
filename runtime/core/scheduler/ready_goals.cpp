#include "core/scheduler/ready_goals.hpp"

#include <algorithm>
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
    node_.other_ready_.stack_of(node_.current_priority()) = std::exchange(node_.ready_, kNoGoal);
  while (!node_.other_ready_.empty()) {
    auto [level, stack] = node_.other_ready_.take_highest();
    Term& held = node_.held_.try_emplace(level, kNoGoal).first->second;
    join(stack, held);
    held = stack;
  }
}

void ReadyGoals::release() {
  for (const auto& [level, stack] : std::exchange(node_.held_, {}))
    join(level == node_.current_priority() ? node_.ready_ : node_.other_ready_.stack_of(level), stack);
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
  std::vector<Term> stacks;
  node_.other_ready_.for_each([&stacks](std::int64_t /*level*/, Term stack) { stacks.push_back(stack); });
  std::for_each(stacks.rbegin(), stacks.rend(), add);
  return goals;
}

}  // namespace kl1
