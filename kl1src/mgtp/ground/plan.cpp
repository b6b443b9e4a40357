#include "ground/plan.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "core/term/hashing.hpp"

namespace mgtp::ground {
namespace {

/// Moves the parts of a term that are known into `key`.
Term skeleton_of(const Term& term, const Variables& known, Terms& key) {
  Term skeleton{term.kind, term.name, term.value};
  for (const Term& part : term.args) {
    if (is_covered(part, known)) {
      skeleton.args.push_back(Term::variable(std::ssize(key)));
      key.push_back(part);
    } else {
      skeleton.args.push_back(part.is_variable() ? Term::variable(Shape::kIgnored)
                                                 : skeleton_of(part, known, key));
    }
  }
  return skeleton;
}

class Planner {
 public:
  void add(const Rule& rule) {
    variables_.clear();
    for (const Term& atom : rule.antecedent) variables_.push_back(variables_of(atom));
    for (std::size_t position = 0; position < rule.antecedent.size(); ++position) {
      const Term& atom = rule.antecedent[position];
      Terms key;
      const std::size_t shape = shape_of(atom, {}, key);
      Trigger trigger{&rule, &atom, steps(rule, position)};
      plan_.shapes[shape].triggers[key].push_back(std::move(trigger));
    }
  }

  Plan finish() { return std::move(plan_); }

 private:
  std::size_t shape_of(const Term& atom, const Variables& known, Terms& key) {
    const auto [entry, is_new] = numbers_.try_emplace(skeleton_of(atom, known, key), plan_.shapes.size());
    if (is_new) {
      plan_.shapes.push_back({entry->first});
      plan_.predicates[atom.most_general()].push_back(entry->second);
    }
    return entry->second;
  }

  std::vector<Step> steps(const Rule& rule, std::size_t position) {
    std::vector<Step> steps;
    std::vector<Guard> guards = rule.guards;
    Variables known = variables_[position];
    std::vector<std::size_t> rest(rule.antecedent.size());
    std::iota(rest.begin(), rest.end(), 0);
    for (std::erase(rest, position);;) {
      for (Guard& guard : take_ready(guards, known)) steps.push_back({std::move(guard)});
      if (rest.empty()) return steps;
      const std::size_t next =
          std::ranges::min(rest, {}, [&](std::size_t index) { return cost(index, known); });
      std::erase(rest, next);
      Step step{.atom = &rule.antecedent[next]};
      step.shape = shape_of(*step.atom, known, step.key);
      step.must_be_older =
          next < position && step.atom->most_general() == rule.antecedent[position].most_general();
      plan_.shapes[step.shape].is_looked_up = true;
      known.insert(variables_[next].begin(), variables_[next].end());
      steps.push_back(std::move(step));
    }
  }

  /// Tests come first, then the atoms that share most with those before, and cross products last.
  [[nodiscard]] std::tuple<bool, std::ptrdiff_t, std::ptrdiff_t> cost(std::size_t atom,
                                                                      const Variables& known) const {
    const std::ptrdiff_t shared = std::ranges::count_if(
        variables_[atom], [&known](std::int64_t variable) { return known.contains(variable); });
    const std::ptrdiff_t unknown = std::ssize(variables_[atom]) - shared;
    return {unknown > 0, -shared, unknown};
  }

  Plan plan_;
  std::map<Term, std::size_t> numbers_;
  std::vector<Variables> variables_;  ///< Of each atom of the rule in hand.
};

}  // namespace

std::int64_t Plan::salt(std::size_t shape) {
  constexpr int kSpareBits = 6;
  return static_cast<std::int64_t>(kl1::mix_hash(1, shape + 2) >> kSpareBits);
}

Plan make_plan(const Rules& rules) {
  Planner planner;
  // A branch that is about to close should do so before it derives anything more.
  for (const bool rejects : {true, false}) {
    for (const Rule& rule : rules.all) {
      if (rule.consequent.empty() == rejects) planner.add(rule);
    }
  }
  return planner.finish();
}

}  // namespace mgtp::ground
