// Gathers the rows of a predicate: one for each alternative of each guard, or for each body of a table.
#include <algorithm>
#include <set>

#include "passes/decision_tree.hpp"
#include "passes/guards.hpp"
#include "passes/row_builder.hpp"
#include "passes/tables.hpp"

namespace kl1::passes {
namespace {

/// Drops the values that the body does not use.
void keep_used_bindings(Commit& commit) {
  Bindings used(commit.clause->variables);
  const auto keep = [&](const Expr& variable) {
    const std::size_t number = front::number_of(variable);
    if (number < commit.bindings.size()) used[number] = commit.bindings[number];
  };
  for (const front::Goal& goal : commit.clause->body) {
    for (const Expr& argument : goal.args) front::for_each_variable(argument, keep);
    if (goal.pragma) front::for_each_variable(goal.pragma->argument, keep);
  }
  commit.bindings = std::move(used);
}

class Selector {
 public:
  explicit Selector(std::size_t arity) {
    for (std::size_t index = 0; index < arity; ++index)
      table_.add({Value::Kind::Argument, Type::Any, static_cast<std::int64_t>(index)});
  }

  Selection take() { return std::move(selection_); }

  void add_clauses(std::span<const front::Clause> clauses) {
    for (const front::Clause& clause : clauses) {
      if (clause.follows_otherwise) selection_.rows.emplace_back();
      try {
        for (const std::vector<Expr>& guards : clause.guards) {
          RowBuilder row(table_, clause);
          add_tests(row, clause.head, guards);
          selection_.rows.push_back({std::move(row.checks()), add_commit(std::move(row.commit()))});
        }
      } catch (front::SourceError& error) {
        selection_.errors.push_back(std::move(error));
      }
    }
  }

  void add_table(const std::shared_ptr<const Table>& found) {
    const auto number = std::ssize(selection_.tables);
    // Tests refer to its terms from now on, even if it is not used.
    selection_.tables.push_back(found);
    RowBuilder row(table_, *found, table_.add({Value::Kind::Index, Type::Bound, number}));
    try {
      add_tests(row, found->choice.head, found->choice.guards.front());
    } catch (const front::SourceError&) {
      return add_clauses(found->clauses);
    }
    if (is_foreseen(*found, row)) return add_clauses(found->clauses);

    if (found->clauses.front().follows_otherwise) selection_.rows.emplace_back();
    row.commit().bindings.resize(found->clauses.front().variables);
    const ValueId which = table_.add({Value::Kind::Body, Type::Bound, number, {row.place()}});
    for (const SharedBody& body : found->bodies) {
      Row& added = selection_.rows.emplace_back(Row{row.checks(), selection_.commits.size()});
      if (found->bodies.size() > 1) {
        const Shape wanted{Shape::Kind::Integer, &body - found->bodies.data()};
        added.checks.push_back({table_.add({Test::Kind::HasShape, {which}, wanted})});
      }
      Commit& commit = selection_.commits.emplace_back(row.commit());
      commit.clause = body.clauses.size() > 1 ? &body.clause : body.clauses.front();
      commit.shared = body.clauses.size() > 1 ? &body : nullptr;
      commit.number = row.place();
      keep_used_bindings(commit);
    }
    first_clauses_.resize(selection_.commits.size(), found->clauses.data());
  }

 private:
  /// Alternatives of one guard share a body if they give its variables the same values.
  std::size_t add_commit(Commit commit) {
    keep_used_bindings(commit);
    for (std::size_t index = selection_.commits.size();
         index-- > 0 && selection_.commits[index].clause == commit.clause;) {
      Commit& other = selection_.commits[index];
      if (other.bindings != commit.bindings) continue;
      for (auto& [value, type] : other.types) {
        if (const Type ours = commit.types[value]; ours != type) type = std::min({ours, type, Type::Bound});
      }
      return index;
    }
    first_clauses_.push_back(commit.clause);
    selection_.commits.push_back(std::move(commit));
    return selection_.commits.size() - 1;
  }

  /// Whether an earlier row may look at a key before something that the table would wait for. A decision tree
  /// then drops the clauses with other keys without waiting, which a search cannot do.
  [[nodiscard]] bool is_foreseen(const Table& found, RowBuilder& search) const {
    return std::ranges::any_of(selection_.rows, [&](const Row& earlier) {
      return earlier.commit && first_clauses_[*earlier.commit] < found.first_alike &&
             looks_ahead(earlier, search.checks(), search.steps());
    });
  }

  [[nodiscard]] bool looks_ahead(const Row& earlier, std::span<const Check> checks,
                                 std::span<const RowBuilder::Step> steps) const {
    std::set<ValueId> shapes_seen;
    std::set<TestId> tests_seen;
    const auto is_settled = [&](const Check& check) {
      const Test& test = selection_.tests[check.test];
      if (test.kind == Test::Kind::HasShape) return shapes_seen.contains(test.operands[0]);
      return !can_wait(test) || tests_seen.contains(check.test);
    };
    for (const Check& check : earlier.checks) {
      tests_seen.insert(check.test);
      const Test& test = selection_.tests[check.test];
      if (test.kind != Test::Kind::HasShape) continue;
      shapes_seen.insert(test.operands[0]);
      const Value& subject = selection_.values[test.operands[0]];
      for (const RowBuilder::Step& step : steps) {
        if (step.key == test.operands[0] && !std::ranges::all_of(checks.first(step.check), is_settled))
          return true;
        if (subject.kind == Value::Kind::Part && subject.operands[0] == step.key &&
            can_wait(selection_.tests[checks[step.check].test]))
          return true;
      }
    }
    return false;
  }

  Selection selection_;
  SelectionTable table_{selection_};
  /// For each commit its clause as it was written, or the first of its table.
  std::vector<const front::Clause*> first_clauses_;
};

}  // namespace

Selection select_clauses(const front::Predicate& predicate, bool with_tables) {
  Selector selector(predicate.name.arity);
  const front::Clause* next = predicate.clauses.data();
  for (const auto& table : with_tables ? find_tables(predicate) : decltype(Selection::tables)()) {
    selector.add_clauses({next, table->clauses.data()});
    selector.add_table(table);
    next = std::to_address(table->clauses.end());
  }
  selector.add_clauses({next, std::to_address(predicate.clauses.end())});
  return selector.take();
}

}  // namespace kl1::passes
