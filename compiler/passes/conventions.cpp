#include "passes/conventions.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <utility>

#include "passes/computations.hpp"

namespace kl1::passes {
namespace {

using front::Clause;
using front::Expr;
using front::Goal;

/// Numbers the strongly connected components of the call graph, by Tarjan's algorithm.
std::vector<std::size_t> recursive_groups(const front::Program& program) {
  const std::size_t count = program.predicates.size();
  std::vector<std::size_t> group(count, count);
  std::vector<std::size_t> lowest(count, 0);
  std::vector<std::size_t> open;
  const std::function<void(std::size_t)> visit = [&](std::size_t caller) {
    open.push_back(caller);
    const std::size_t depth = lowest[caller] = open.size();
    for (const Clause& clause : program.predicates[caller].clauses) {
      for (const Goal& goal : clause.body) {
        if (!goal.target) continue;
        if (lowest[*goal.target] == 0) visit(*goal.target);
        if (group[*goal.target] == count) lowest[caller] = std::min(lowest[caller], lowest[*goal.target]);
      }
    }
    for (; lowest[caller] == depth && open.size() >= depth; open.pop_back()) group[open.back()] = caller;
  };
  for (std::size_t predicate = 0; predicate < count; ++predicate) {
    if (lowest[predicate] == 0) visit(predicate);
  }
  return group;
}

struct Argument {
  bool is_tested = false;  ///< Some head or guard looks at it.
  bool is_given = false;   ///< Some goal passes or uses it as an input.
  bool is_output = false;
  bool is_float = false;
  bool wants_hole = false;
};

/// A clause, and what its variables stand for.
struct Site {
  std::size_t predicate;
  const Clause* clause;
  std::vector<std::optional<std::size_t>> positions;  ///< For a variable that is a whole argument.
  std::vector<bool> is_from_caller;
};

class ConventionAnalysis {
 public:
  ConventionAnalysis(const front::Program& program, const std::vector<bool>& is_timing_dependent)
      : group_(recursive_groups(program)) {
    for (const front::Predicate& predicate : program.predicates) {
      arguments_.emplace_back(predicate.name.arity);
      for (const Clause& clause : predicate.clauses) add_site(arguments_.size() - 1, clause);
    }
    runs_alone_ = is_timing_dependent;
    runs_alone_.flip();
    recurses_.assign(arguments_.size(), false);
    recurses_deeply_.assign(arguments_.size(), false);
  }

  std::vector<Preference> run() {
    settle(&ConventionAnalysis::note_uses);
    settle(&ConventionAnalysis::note_aliases);
    settle(&ConventionAnalysis::note_uses);
    settle(&ConventionAnalysis::note_holes);
    settle(&ConventionAnalysis::note_effects);
    std::vector<Preference> preferences;
    for (std::size_t predicate = 0; predicate < arguments_.size(); ++predicate) {
      Convention convention;
      for (const Argument& argument : arguments_[predicate]) {
        if (argument.is_output) {
          convention.push_back(argument.wants_hole ? Passing::Hole : Passing::Result);
        } else {
          convention.push_back(argument.is_float ? Passing::Float : Passing::Term);
        }
      }
      // A plain loop is as fast with its result in a variable.
      const bool gains = recurses_deeply_[predicate] || std::ranges::count(convention, Passing::Hole) > 0;
      preferences.push_back({std::move(convention), runs_alone_[predicate] && gains, recurses_[predicate],
                             recurses_deeply_[predicate]});
    }
    return preferences;
  }

 private:
  void add_site(std::size_t predicate, const Clause& clause) {
    Site& site = sites_.emplace_back(
        Site{predicate, &clause, std::vector<std::optional<std::size_t>>(clause.variables)});
    std::vector<std::size_t> uses(clause.variables);
    const auto count = [&uses](const Expr& variable) { ++uses[front::number_of(variable)]; };
    for (const Expr& pattern : clause.head) front::for_each_variable(pattern, count);
    for (const std::vector<Expr>& guard : clause.guards) {
      for (const Expr& test : guard) front::for_each_variable(test, count);
    }
    for (std::size_t index = 0; index < clause.head.size(); ++index) {
      const Expr& pattern = clause.head[index];
      if (pattern.is_variable()) site.positions[front::number_of(pattern)] = index;
      arguments_[predicate][index].is_tested |= !pattern.is_variable() || uses[front::number_of(pattern)] > 1;
    }
    for (const std::size_t use : uses) site.is_from_caller.push_back(use > 0);
  }

  void settle(void (ConventionAnalysis::*note)(const Site&)) {
    // Callees usually follow their callers, and facts mostly flow back from them.
    for (changed_ = true; std::exchange(changed_, false);) {
      for (auto site = sites_.rbegin(); site != sites_.rend(); ++site) (this->*note)(*site);
    }
  }

  void raise(bool& flag) { changed_ |= !std::exchange(flag, true); }

  Argument* argument_of(const Site& site, const Expr& expr) {
    if (!expr.is_variable() || !site.positions[front::number_of(expr)]) return nullptr;
    return &arguments_[site.predicate][*site.positions[front::number_of(expr)]];
  }

  void note_output(const Site& site, const Expr& expr) {
    if (Argument* argument = argument_of(site, expr); argument != nullptr && !argument->is_tested)
      raise(argument->is_output);
  }

  void note_operands(const Site& site, const Expr& expression, bool is_float) {
    if (Argument* argument = argument_of(site, expression)) {
      raise(argument->is_given);
      if (is_float) raise(argument->is_float);
    }
    if (expression.is_compound("int", 1) || expression.is_compound("float", 1))
      is_float = expression.text == "int";
    for (const Expr& operand : expression.args) note_operands(site, operand, is_float);
  }

  void note_uses(const Site& site) {
    for (const std::vector<Expr>& guard : site.clause->guards) {
      for (const Expr& test : guard) {
        if (test.text.starts_with('$')) note_operands(site, test, true);
      }
    }
    for (const Goal& goal : site.clause->body) {
      if (goal.kind == Goal::Kind::Unify) {
        for (const std::size_t side : {0, 1}) {
          const Expr& other = goal.args[1 - side];
          if (argument_of(site, other) == nullptr) note_output(site, goal.args[side]);
        }
      }
      if (goal.kind == Goal::Kind::Arithmetic) note_operands(site, goal.args[1], goal.callee.name == "$:=");
      for (const std::size_t index : computation_of(goal).outputs) note_output(site, goal.args[index]);
      if (goal.target && !goal.pragma) note_call(site, goal);
    }
  }

  void note_call(const Site& site, const Goal& goal) {
    for (std::size_t index = 0; index < goal.args.size(); ++index) {
      Argument& theirs = arguments_[*goal.target][index];
      if (!goal.args[index].is_variable()) raise(theirs.is_given);
      if (theirs.is_output) note_output(site, goal.args[index]);
      if (Argument* ours = argument_of(site, goal.args[index]); ours != nullptr && theirs.is_float)
        raise(ours->is_float);
    }
  }

  /// Of two arguments that are unified, the left one is taken for the output unless there is a reason.
  void note_aliases(const Site& site) {
    for (const Goal& goal : site.clause->body) {
      if (goal.kind != Goal::Kind::Unify) continue;
      const Argument* left = argument_of(site, goal.args[0]);
      const Argument* right = argument_of(site, goal.args[1]);
      if (left == nullptr || right == nullptr || left->is_output || right->is_output) continue;
      const bool is_reversed = left->is_tested || (left->is_given && !right->is_given && !right->is_tested);
      note_output(site, goal.args[is_reversed ? 1 : 0]);
    }
  }

  /// A recursive last call stays a jump if each output is passed straight on or goes through a hole.
  void note_holes(const Site& site) {
    const Goal* last = nullptr;
    for (const Goal& goal : site.clause->body) {
      if (goal.kind == Goal::Kind::Unify) continue;
      if (is_recursive(site, last)) recurses_deeply_[site.predicate] = true;
      last = &goal;
      if (is_recursive(site, last)) recurses_[site.predicate] = true;
    }
    if (!is_recursive(site, last)) return;
    for (const Expr& pattern : site.clause->head) {
      Argument* ours = argument_of(site, pattern);
      if (ours == nullptr || !ours->is_output) continue;
      const auto passed =
          std::ranges::find_if(last->args, [&](const Expr& arg) { return argument_of(site, arg) == ours; });
      if (passed == last->args.end()) {
        raise(ours->wants_hole);
        continue;
      }
      Argument& theirs = arguments_[*last->target][static_cast<std::size_t>(passed - last->args.begin())];
      if (ours->wants_hole || theirs.wants_hole) {
        raise(ours->wants_hole);
        raise(theirs.wants_hole);
      }
    }
  }

  [[nodiscard]] bool is_recursive(const Site& site, const Goal* goal) const {
    return goal != nullptr && goal->target && !goal->pragma &&
           group_[*goal->target] == group_[site.predicate];
  }

  bool is_own(const Site& site, const Expr& expr) {
    const Argument* argument = argument_of(site, expr);
    return argument != nullptr ? argument->is_output
                               : expr.is_variable() && !site.is_from_caller[front::number_of(expr)];
  }

  bool binds_only_own(const Site& site, const Goal& goal) {
    if (goal.kind == Goal::Kind::Unify) return is_own(site, goal.args[0]) || is_own(site, goal.args[1]);
    if (goal.pragma) return false;
    if (!goal.target) {
      const std::vector<std::size_t> outputs = computation_of(goal).outputs;
      return !outputs.empty() &&
             std::ranges::all_of(outputs, [&](std::size_t index) { return is_own(site, goal.args[index]); });
    }
    for (std::size_t index = 0; index < goal.args.size(); ++index) {
      if (arguments_[*goal.target][index].is_output && !is_own(site, goal.args[index])) return false;
    }
    return runs_alone_[*goal.target];
  }

  void note_effects(const Site& site) {
    if (!runs_alone_[site.predicate]) return;
    if (std::ranges::all_of(site.clause->body, [&](const Goal& goal) { return binds_only_own(site, goal); }))
      return;
    runs_alone_[site.predicate] = false;
    changed_ = true;
  }

  std::vector<std::size_t> group_;
  std::vector<std::vector<Argument>> arguments_;
  std::vector<Site> sites_;
  std::vector<bool> runs_alone_;
  std::vector<bool> recurses_;
  std::vector<bool> recurses_deeply_;
  bool changed_ = false;
};

}  // namespace

std::string convention_text(const Convention& convention) {
  static constexpr std::array kNames{"term", "float", "result", "hole"};
  std::string text;
  for (const Passing passing : convention)
    text.append(text.empty() ? "" : ", ").append(kNames.at(static_cast<std::size_t>(passing)));
  return '(' + text + ')';
}

std::vector<Preference> choose_conventions(const front::Program& program,
                                           const std::vector<bool>& is_timing_dependent) {
  return ConventionAnalysis(program, is_timing_dependent).run();
}

}  // namespace kl1::passes
