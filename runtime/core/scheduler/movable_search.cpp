// Finds goals to give to an idle node.
//
// A goal with `@node(any)` is an ordinary call, so it becomes a record only when a turn ends before it is
// reached. The oldest such records, at the back of the queue, stand for the most work. Often the back holds
// instead a goal that has yet to make them, such as the rest of a loop; that one is run a step, out of turn.
#include <algorithm>
#include <utility>

#include "core/scheduler/hooks.hpp"
#include "core/scheduler/ready_goals.hpp"

namespace kl1 {

class MovableSearch {
 public:
  MovableSearch(Node& node, std::size_t most)
      : node_(node), most_(most), unfoldings_left_(kSpareUnfoldings + 4 * most) {}

  std::vector<Goal*> run(std::size_t& effort) {
    node_.settle();
    if (!node_.select_priority()) return {};
    node_.other_ready_.thin_out([&](Term& stack) {
      if (wants_more()) stack = search(stack, false, effort);
      return wants_more();
    });
    if (wants_more()) node_.ready_ = search(std::exchange(node_.ready_, kNoGoal), true, effort);
    return std::move(taken_);
  }

 private:
  using Goals = std::vector<Goal*>;
  static constexpr std::size_t kSpareUnfoldings = 16;
  /// For a goal that may be making a movable one's input.
  static constexpr abi::Count kPreparation = 2000;

  [[nodiscard]] bool wants_more() const { return taken_.size() < most_; }
  static Mobility mobility(const Goal* goal) { return goal->predicate->mobility; }

  static Goals goals_in(Term stack) {
    Goals goals;
    for (; stack != kNoGoal; stack = Goal::of(stack)->link) goals.push_back(Goal::of(stack));
    return goals;
  }

  /// Gives what is left of the stack. The node keeps the goal that it would run next.
  Term search(Term stack, bool is_current, std::size_t& effort) {
    Goals queue = goals_in(stack);
    effort += queue.size();
    Term rest = kNoGoal;
    std::size_t movable_seen = 0;
    while (!queue.empty()) {
      Goal* const goal = queue.back();
      queue.pop_back();
      const bool is_spare = wants_more() && !(is_current && queue.empty());
      // Taking every other one leaves the node a fair share, however their sizes fall off.
      if (is_spare && mobility(goal) == Mobility::Movable && movable_seen++ % 2 == 0) {
        taken_.push_back(goal);
      } else if (is_spare && is_current && mobility(goal) == Mobility::Spawner && unfoldings_left_ > 0) {
        --unfoldings_left_;
        unfold(*goal, queue);
      } else {
        node_.heap_.write(&goal->link, std::exchange(rest, goal->term()));
      }
    }
    return rest;
  }

  void unfold(Goal& spawner, Goals& queue) {
    const Goals body = run_briefly(spawner, 1);
    auto leading = std::ssize(body);
    while (leading > 0 && mobility(body[static_cast<std::size_t>(leading - 1)]) == Mobility::Fixed) --leading;
    for (Goal* const goal : body) {
      if (leading-- > 0 && mobility(goal) == Mobility::Fixed) {
        std::ranges::copy(run_briefly(*goal, kPreparation), std::back_inserter(queue));
      } else if (mobility(goal) == Mobility::Movable && wants_more()) {
        taken_.push_back(goal);
      } else {
        queue.push_back(goal);
      }
    }
  }

  /// Gives the goals that remain, in order.
  Goals run_briefly(Goal& goal, abi::Count reductions) {
    if (node_.heap_.wants_collection()) return {&goal};
    node_.set_limits(reductions);
    node_.invoke(goal);
    node_.begin_yielding();
    node_.settle();
    return goals_in(std::exchange(node_.ready_, kNoGoal));
  }

  Node& node_;
  std::size_t most_;
  std::size_t unfoldings_left_;
  Goals taken_;
};

std::vector<Goal*> ReadyGoals::take_movable(std::size_t most, std::size_t& effort) {
  return MovableSearch(node_, most).run(effort);
}

}  // namespace kl1
