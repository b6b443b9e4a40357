// The meaning of the priority pragmas.
#pragma once

#include <algorithm>

#include "kl1/node.hpp"

namespace kl1 {

/// The priority that `Goal@priority(amount)` or `Goal@lower_priority(amount)` asks for.
inline Term priority_for(const Node& node, const Predicate& pragma, std::int64_t amount) {
  if (pragma.operation->name == "@lower_priority") amount = node.current_priority() - amount;
  return Term::integer(std::clamp<std::int64_t>(amount, 0, Term::kMaxInteger));
}

}  // namespace kl1
