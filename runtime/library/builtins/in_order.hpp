// Keeps a built-in whose effect shows, such as printing a term as it stands, behind the goals before it.
#pragma once

#include "core/scheduler/ready_goals.hpp"

namespace kl1 {

/// `Run`, but only once the work that earlier goals have deferred is done.
template <Progress (*Run)(Call&)>
Progress in_order(Call& call) {
  Node& node = call.node();
  if (!ReadyGoals(node).demand_deferred_work()) return Run(call);
  node.put_off(node.make_goal(*node.callee, call.arguments()));
  return Progress::done();
}

}  // namespace kl1
