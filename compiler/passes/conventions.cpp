#include "passes/conventions.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <optional>
#include <utility>

#include "passes/call_graph.hpp"
#include "passes/computations.hpp"

namespace kl1::passes {
namespace {

using front::Clause;
using front::Expr;
using front::Goal;

struct Argument {
  std::size_t predicate = 0;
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
      : group_(recursive_groups(program)), readers_(program.predicates.size()) {
    for (const front::Predicate& predicate : program.predicates) {
      arguments_.emplace_back(predicate.name.arity, Argument{arguments_.size()});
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
    for (const Site& site : sites_) preferences[site.predicate].matches.merge(matches_in(site));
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
    std::set<std::size_t> sources{predicate};
    for (const Goal& goal : clause.body) sources.insert(goal.target.value_or(predicate));
    for (const std::size_t source : sources) readers_[source].push_back(sites_.size() - 1);
  }

  /// Notes each clause, and again whenever something is learnt of its predicate or of one that it calls.
  void settle(void (ConventionAnalysis::*note)(const Site&)) {
    // Callees usually follow their callers, and facts mostly flow back from them, so the last goes first.
    std::deque<std::size_t> pending;
    for (std::size_t site = 0; site < sites_.size(); ++site) pending.push_front(site);
    std::vector<bool> is_pending(sites_.size(), true);
    for (; !pending.empty(); pending.pop_front()) {
      is_pending[pending.front()] = false;
      (this->*note)(sites_[pending.front()]);
      for (const std::size_t predicate : std::exchange(changed_, {})) {
        for (const std::size_t reader : readers_[predicate]) {
          if (!is_pending[reader]) pending.push_back(reader);
          is_pending[reader] = true;
        }
      }
    }
  }

  void raise(Argument& argument, bool Argument::* flag) {
    if (!std::exchange(argument.*flag, true)) changed_.insert(argument.predicate);
  }

  Argument* argument_of(const Site& site, const Expr& expr) {
    if (!expr.is_variable() || !site.positions[front::number_of(expr)]) return nullptr;
    return &arguments_[site.predicate][*site.positions[front::number_of(expr)]];
  }

  void note_output(const Site& site, const Expr& expr) {
    if (Argument* argument = argument_of(site, expr); argument != nullptr && !argument->is_tested)
      raise(*argument, &Argument::is_output);
  }

  void note_operands(const Site& site, const Expr& expression, bool is_float) {
    if (Argument* argument = argument_of(site, expression)) {
      raise(*argument, &Argument::is_given);
      if (is_float) raise(*argument, &Argument::is_float);
    }
    if (expression.is_compound("int", 1) || expression.is_compound("float", 1))
      is_float = expression.text == "int";
    for (const Expr& operand : expression.args) note_operands(site, operand, is_float);
  }

  /// For each variable, how many things may give it a value: the caller, the goals whose output it is, and
  /// the unifications of which it is a whole side.
  std::vector<std::size_t> count_sources(const Site& site) {
    std::vector<std::size_t> sources(site.is_from_caller.begin(), site.is_from_caller.end());
    const auto count = [&sources](const Expr& variable) { ++sources[front::number_of(variable)]; };
    for (const Goal& goal : site.clause->body) {
      const std::vector<std::size_t> outputs = computation_of(goal).outputs;
      for (std::size_t index = 0; index < goal.args.size(); ++index) {
        const Expr& argument = goal.args[index];
        const bool is_source = goal.target ? arguments_[*goal.target][index].is_output
                               : goal.kind == Goal::Kind::Unify
                                   ? argument.is_variable()
                                   : outputs.empty() || std::ranges::count(outputs, index) > 0;
        if (is_source) front::for_each_variable(argument, count);
      }
    }
    return sources;
  }

  std::set<const Goal*> matches_in(const Site& site) {
    std::set<const Goal*> matches;
    std::vector<std::size_t> sources;
    for (const Goal& goal : site.clause->body) {
      if (goal.kind != Goal::Kind::Unify || goal.args[0].is_variable() == goal.args[1].is_variable())
        continue;
      if (sources.empty()) sources = count_sources(site);
      bool has_names = false;
      bool has_sources = false;
      front::for_each_variable(goal.args[goal.args[0].is_variable() ? 1 : 0], [&](const Expr& variable) {
        has_names |= variable.text != "_";
        has_sources |= sources[front::number_of(variable)] > 0;
      });
      if (has_names && !has_sources) matches.insert(&goal);
    }
    return matches;
  }

  void note_uses(const Site& site) {
    for (const std::vector<Expr>& guard : site.clause->guards) {
      for (const Expr& test : guard) {
        if (test.text.starts_with('$')) note_operands(site, test, true);
      }
    }
    const std::set<const Goal*> matches = matches_in(site);
    for (const Goal& goal : site.clause->body) {
      if (goal.kind == Goal::Kind::Unify && !matches.contains(&goal)) {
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
      if (!goal.args[index].is_variable()) raise(theirs, &Argument::is_given);
      if (theirs.is_output) note_output(site, goal.args[index]);
      if (Argument* ours = argument_of(site, goal.args[index]); ours != nullptr && theirs.is_float)
        raise(*ours, &Argument::is_float);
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
        raise(*ours, &Argument::wants_hole);
        continue;
      }
      Argument& theirs = arguments_[*last->target][static_cast<std::size_t>(passed - last->args.begin())];
      if (ours->wants_hole || theirs.wants_hole) {
        raise(*ours, &Argument::wants_hole);
        raise(theirs, &Argument::wants_hole);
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
    changed_.insert(site.predicate);
  }

  std::vector<std::size_t> group_;
  std::vector<std::vector<std::size_t>> readers_;  ///< For each predicate, its own sites and its callers'.
  std::vector<std::vector<Argument>> arguments_;
  std::vector<Site> sites_;
  std::vector<bool> runs_alone_;
  std::vector<bool> recurses_;
  std::vector<bool> recurses_deeply_;
  std::set<std::size_t> changed_;  ///< The predicates of which the last note has learnt something.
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
