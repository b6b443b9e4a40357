#include "passes/analysis.hpp"

#include <set>
#include <utility>

#include "kl1/abi.hpp"
#include "passes/budget.hpp"
#include "passes/call_graph.hpp"
#include "passes/mobility.hpp"

namespace kl1::passes {
namespace {

/// Reports the mistakes in a body's arithmetic.
void check_arithmetic(const front::Expr& expression, Number type) {
  using Kind = front::Expr::Kind;
  if (expression.is_variable() || expression.kind == Kind::Integer || expression.kind == Kind::Float) return;
  const Operator op = operator_of(expression, type);
  for (const front::Expr& operand : expression.args) check_arithmetic(operand, info(op).operands);
}

std::vector<front::SourceError> errors_in(const front::Predicate& predicate, const Selection& selection) {
  std::vector<front::SourceError> errors = selection.errors;
  for (const front::Clause& clause : predicate.clauses) {
    for (const front::Goal& goal : clause.body) {
      try {
        if (goal.kind != front::Goal::Kind::Arithmetic) continue;
        check_arithmetic(goal.args[1], goal.callee.name == ":=" ? Number::Integer : Number::Float);
        std::set<std::size_t> operands;
        front::for_each_variable(
            goal.args[1], [&](const front::Expr& variable) { operands.insert(front::number_of(variable)); });
        if (operands.size() >= abi::kMaxArity)
          throw front::SourceError{goal.position, "this expression has too many variables"};
      } catch (const front::SourceError& error) {
        errors.push_back(error);
      }
    }
  }
  return errors;
}

}  // namespace

std::optional<std::vector<Analysis>> analyse_predicates(const front::Program& program, bool optimise,
                                                        syntax::Diagnostics& diagnostics) {
  std::vector<Analysis> analyses;
  for (const front::Predicate& predicate : program.predicates) {
    const Analysis& analysis = analyses.emplace_back(Analysis{select_clauses(predicate, optimise)});
    for (const front::SourceError& error : errors_in(predicate, analysis.selection)) {
      diagnostics.error(program.files[predicate.file], error.position, error.message);
    }
  }
  if (diagnostics.has_errors()) return std::nullopt;

  std::vector<bool> is_timing_dependent;
  for (Analysis& analysis : analyses) {
    analysis.tree = decide(analysis.selection);
    is_timing_dependent.push_back(analysis.tree.is_timing_dependent);
  }
  std::vector<Preference> preferences = choose_conventions(program, is_timing_dependent);
  const std::vector<std::size_t> depths = loop_depths(program);
  const std::vector<std::size_t> allowances = allow_versions(program, preferences, depths);
  const std::vector<Mobility> mobilities = find_mobilities(program);
  for (std::size_t index = 0; index < analyses.size(); ++index) {
    analyses[index].loop_depth = depths[index];
    analyses[index].mobility = mobilities[index];
    analyses[index].allowance = optimise ? allowances[index] : 0;
    analyses[index].preference = optimise ? std::move(preferences[index])
                                          : Preference{Convention(preferences[index].convention.size())};
  }
  return analyses;
}

}  // namespace kl1::passes
