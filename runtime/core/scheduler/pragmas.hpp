// The meaning of the priority pragmas.
#pragma once

#include <algorithm>

#include "kl1/node.hpp"

namespace kl1 {

/// The priority that `Goal@priority(amount)` asks for, or if it is relative, `Goal@lower_priority(amount)`.
inline Term priority_for(const Node& node, bool is_relative, std::int64_t amount) {
  if (is_relative) amount = node.current_priority() - amount;
  return Term::integer(std::clamp<std::int64_t>(amount, 0, Term::kMaxInteger));
}

}  // namespace kl1
