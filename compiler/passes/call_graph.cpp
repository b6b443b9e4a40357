#include "passes/call_graph.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace kl1::passes {
namespace {

template <class Visit>
void for_each_callee(const front::Predicate& caller, const Visit& visit) {
  for (const front::Clause& clause : caller.clauses) {
    for (const front::Goal& goal : clause.body) {
      if (goal.target) visit(*goal.target);
    }
  }
}

}  // namespace

/// By Tarjan's algorithm, which finishes callees first.
std::vector<std::size_t> recursive_groups(const front::Program& program) {
  const std::size_t count = program.predicates.size();
  std::vector<std::size_t> group(count, count);
  std::vector<std::size_t> lowest(count, 0);
  std::vector<std::size_t> open;
  std::size_t groups = 0;
  const std::function<void(std::size_t)> visit = [&](std::size_t caller) {
    open.push_back(caller);
    const std::size_t depth = lowest[caller] = open.size();
    for_each_callee(program.predicates[caller], [&](std::size_t callee) {
      if (lowest[callee] == 0) visit(callee);
      if (group[callee] == count) lowest[caller] = std::min(lowest[caller], lowest[callee]);
    });
    if (lowest[caller] != depth) return;
    for (; open.size() >= depth; open.pop_back()) group[open.back()] = groups;
    ++groups;
  };
  for (std::size_t predicate = 0; predicate < count; ++predicate) {
    if (lowest[predicate] == 0) visit(predicate);
  }
  return group;
}

std::vector<std::size_t> loop_depths(const front::Program& program) {
  const std::vector<std::size_t> group = recursive_groups(program);
  const std::size_t count = group.size();
  std::vector<bool> is_recursive(count);
  std::vector<bool> is_called(count);
  for (std::size_t caller = 0; caller < count; ++caller) {
    for_each_callee(program.predicates[caller], [&](std::size_t callee) {
      (group[callee] == group[caller] ? is_recursive : is_called)[group[callee]] = true;
    });
    if (program.predicates[caller].name == front::Name{"main", "main", 0}) is_called[group[caller]] = true;
  }
  std::vector<std::size_t> callers_first(count);
  std::iota(callers_first.begin(), callers_first.end(), 0);
  std::ranges::sort(callers_first, std::greater(),
                    [&group](std::size_t predicate) { return group[predicate]; });

  std::vector<std::size_t> around(count);  // For each group, the depth of its deepest caller.
  std::vector<std::size_t> depths(count);
  for (const std::size_t caller : callers_first) {
    const std::size_t own = group[caller];
    depths[caller] = (is_called[own] ? around[own] : 1) + (is_recursive[own] ? 1 : 0);
    for_each_callee(program.predicates[caller], [&](std::size_t callee) {
      if (group[callee] != own) around[group[callee]] = std::max(around[group[callee]], depths[caller]);
    });
  }
  return depths;
}

}  // namespace kl1::passes
