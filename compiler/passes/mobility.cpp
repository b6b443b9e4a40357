#include "passes/mobility.hpp"

namespace kl1::passes {

std::vector<Mobility> find_mobilities(const front::Program& program) {
  const std::size_t count = program.predicates.size();
  std::vector<Mobility> mobilities(count, Mobility::Fixed);
  std::vector<std::vector<std::size_t>> callers(count);
  std::vector<std::size_t> pending;
  for (std::size_t index = 0; index < count; ++index) {
    for (const front::Clause& clause : program.predicates[index].clauses) {
      for (const front::Goal& goal : clause.body) {
        if (goal.target && !goal.pragma) callers[*goal.target].push_back(index);
      }
    }
    if (!program.predicates[index].is_movable) continue;
    mobilities[index] = Mobility::Movable;
    pending.push_back(index);
  }
  while (!pending.empty()) {
    const std::size_t callee = pending.back();
    pending.pop_back();
    for (const std::size_t caller : callers[callee]) {
      if (mobilities[caller] != Mobility::Fixed) continue;
      mobilities[caller] = Mobility::Spawner;
      pending.push_back(caller);
    }
  }
  return mobilities;
}

}  // namespace kl1::passes
