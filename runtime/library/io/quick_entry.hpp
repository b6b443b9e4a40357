// The two ends of an Operation's `entry`, for one whose only effect is its result.
#pragma once

#include <cstddef>

#include "core/scheduler/hooks.hpp"
#include "kl1/generated.hpp"

namespace kl1::io {

/// Whether the goal may run now, allocate so many words and bind `result`, with no chance of an error.
[[gnu::always_inline]] inline bool may_answer_quickly(Node& node, Term result, std::size_t words) {
  return (is_plain(result) || can_take_any(result)) && !node.must_yield() && node.heap().has_room(words);
}

/// Ends the goal.
[[gnu::always_inline]] inline void answer_quickly(Node& node, Term result, Term value) {
  ++node.reductions;
  if (!is_plain(result) || node.woken != abi::kNoGoal)
    return kl1_unify_and_run(&node, result.bits(), value.bits(), reinterpret_cast<Word>(node.callee));
  *result.cells() = value;
}

}  // namespace kl1::io
