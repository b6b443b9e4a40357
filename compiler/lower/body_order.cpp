#include "lower/body_order.hpp"

#include <algorithm>
#include <optional>

#include "passes/computations.hpp"

namespace kl1::lower {
namespace {

using front::Goal;

class Delays {
 public:
  Delays(const std::vector<Goal>& goals, Scope& scope, const BodyOrder& order)
      : goals_(goals), scope_(scope), order_(order) {}

  /// How many of the steps should come before a creation.
  std::size_t steps_before(const Goal& creation) {
    const Scope::Variable* const result = scope_.fresh(creation.args[0]);
    if (result == nullptr || passes::computation_of(creation).kind == passes::Computation::Kind::None)
      return 0;
    std::size_t count = 0;
    front::for_each_variable(creation.args[1], [&](const Expr& input) {
      const std::size_t first = first_step_with(scope_.fresh(input));
      if (first < order_.steps.size()) count = std::max(count, first + 1);
    });
    const auto looks_early = [&](const Goal* goal) { return goal != &creation && mentions(*goal, result); };
    const bool is_seen =
        first_step_with(result) < count || std::ranges::any_of(order_.bindings, looks_early) ||
        std::ranges::any_of(order_.creations, looks_early) ||
        std::ranges::any_of(
            goals_, [&](const Goal& goal) { return has_priority(goal) && looks_early(&goal); });
    return is_seen ? 0 : count;
  }

 private:
  bool mentions(const Goal& goal, const Scope::Variable* variable) {
    return variable != nullptr && std::ranges::any_of(goal.args, [&](const Expr& argument) {
             return scope_.contains(argument, *variable);
           });
  }

  std::size_t first_step_with(const Scope::Variable* variable) {
    return static_cast<std::size_t>(
        std::ranges::find_if(order_.steps, [&](const Goal* step) { return mentions(*step, variable); }) -
        order_.steps.begin());
  }

  const std::vector<Goal>& goals_;
  Scope& scope_;
  const BodyOrder& order_;
};

}  // namespace

BodyOrder order_goals(const std::vector<Goal>& goals, Scope& scope, bool may_delay) {
  BodyOrder order;
  for (const Goal& goal : goals) {
    if (goal.kind == Goal::Kind::Unify) {
      if (!scope.try_define(goal.args[0], goal.args[1])) order.bindings.push_back(&goal);
    } else if (!has_priority(goal)) {
      (passes::creates_object(goal) ? order.creations : order.steps).push_back(&goal);
    }
  }
  // The search takes quadratic time.
  constexpr std::size_t kMostSearchedGoals = 64;
  if (!may_delay || goals.size() > kMostSearchedGoals) return order;
  for (std::size_t index = order.creations.size(); index-- > 0;) {
    const Goal* const creation = order.creations[index];
    const std::size_t before = Delays(goals, scope, order).steps_before(*creation);
    if (before == 0) continue;
    order.steps.insert(order.steps.begin() + static_cast<std::ptrdiff_t>(before), creation);
    order.creations.erase(order.creations.begin() + static_cast<std::ptrdiff_t>(index));
  }
  return order;
}

}  // namespace kl1::lower
