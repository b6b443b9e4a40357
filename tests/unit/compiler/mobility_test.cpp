// Predicates beside what they have to do with @node(any).
#include <gtest/gtest.h>

#include "unit/compiler/compiled.hpp"

namespace kl1::test {
namespace {

TEST(Mobility, SpreadsToEveryCallerOfAMovableGoal) {
  const Compiled compiled(R"(
top :- spawn.
spawn :- work@node(any).
work.
)");
  EXPECT_EQ(compiled.mobilities(), R"(
m:top/0 spawner
m:spawn/0 spawner
m:'spawn$3:2'/0 movable
m:work/0 fixed
)");
}

TEST(Mobility, StopsAtAGoalWithAnotherPragma) {
  const Compiled compiled(R"(
placed :- spawn@node(1).
queued :- spawn@lower_priority.
spawn :- true@node(any).
)");
  EXPECT_EQ(compiled.mobilities(), R"(
m:placed/0 fixed
m:queued/0 fixed
m:spawn/0 spawner
m:'spawn$4:3'/0 movable
)");
}

}  // namespace
}  // namespace kl1::test
