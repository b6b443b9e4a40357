// The queues of the other priorities, beside a plain map.
#include "kl1/priority_queues.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace kl1 {
namespace {

using Stacks = std::map<std::int64_t, Term>;

Stacks contents_of(detail::PriorityQueues& queues) {
  Stacks stacks;
  queues.for_each([&stacks](std::int64_t priority, Term stack) {
    EXPECT_TRUE(stacks.empty() || stacks.rbegin()->first < priority);
    stacks.emplace(priority, stack);
  });
  return stacks;
}

TEST(PriorityQueues, AgreeWithAMapWhetherThePrioritiesAreFewOrMany) {
  const Term no_goal = Term::from_bits(abi::kNoGoal);
  for (const unsigned levels : {3U, 33U, 200U}) {
    std::minstd_rand random(levels);
    detail::PriorityQueues queues;
    Stacks model;
    for (std::int64_t step = 0; step < 5000; ++step) {
      const bool is_filling = step / 500 % 2 == 0;
      if (random() % 100 == 0) {
        const auto is_dropped = [](Term stack) { return stack.as_integer() % 2 == 0; };
        queues.thin_out([&](Term& stack) {
          if (is_dropped(stack)) stack = no_goal;
          return true;
        });
        std::erase_if(model, [&](const auto& entry) { return is_dropped(entry.second); });
      } else if (model.empty() || (random() % 4 != 0) == is_filling) {
        const auto priority = static_cast<std::int64_t>(random() % levels);
        Term& stack = queues.stack_of(priority);
        ASSERT_EQ(stack, model.contains(priority) ? model[priority] : no_goal);
        stack = model[priority] = Term::integer(step);
      } else {
        const auto highest = model.extract(std::prev(model.end()));
        const auto [priority, stack] = queues.take_highest();
        ASSERT_EQ(priority, highest.key());
        ASSERT_EQ(stack, highest.mapped());
      }
      ASSERT_EQ(queues.empty(), model.empty());
      ASSERT_EQ(contents_of(queues), model);
    }
  }
}

}  // namespace
}  // namespace kl1
