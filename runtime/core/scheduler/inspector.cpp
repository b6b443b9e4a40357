#include "core/scheduler/inspector.hpp"

#include "core/scheduler/hooks.hpp"

namespace kl1 {

std::vector<Goal*> Inspector::stuck_goals() const {
  node_.trim_suspended();
  std::vector<Goal*> goals;
  for (const std::vector<Term>* suspended : {&node_.old_suspended_, &node_.young_suspended_}) {
    for (const Term goal : *suspended) {
      if (Goal::of(goal)->is_suspended()) goals.push_back(Goal::of(goal));
    }
  }
  return goals;
}

void Inspector::call_now(Goal& goal) const { node_.invoke(goal); }

}  // namespace kl1
