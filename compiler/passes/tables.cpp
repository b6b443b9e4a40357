#include "passes/tables.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>

#include "front/rewriting.hpp"
#include "kl1/term.hpp"
#include "passes/outlines.hpp"

namespace kl1::passes {
namespace {

/// Fewer clauses compile quickly, and a switch in code is faster than a search.
constexpr std::size_t kLeastInTable = 128;
/// Tables are searched one after another, where code would need one switch.
constexpr std::size_t kMostTables = 16;

using Holes = std::vector<Outline::Hole>;
using Replacements = std::map<const Expr*, Expr>;

Expr replaced(const Expr& expr, const Replacements& replacements) {
  if (const auto found = replacements.find(&expr); found != replacements.end()) return found->second;
  Expr copy{expr.kind, expr.position, expr.text, expr.integer, expr.real};
  for (const Expr& part : expr.args) copy.args.push_back(replaced(part, replacements));
  return copy;
}

std::vector<Expr> replaced(const std::vector<Expr>& exprs, const Replacements& replacements) {
  std::vector<Expr> copies;
  copies.reserve(exprs.size());
  for (const Expr& expr : exprs) copies.push_back(replaced(expr, replacements));
  return copies;
}

Expr add_variable(front::Clause& clause, std::string_view stem) {
  const std::size_t number = clause.variables++;
  return {Expr::Kind::Variable, clause.position, std::string(stem) + std::to_string(number),
          static_cast<std::int64_t>(number)};
}

/// What each clause has in one hole, or nothing if all have the same.
std::vector<const Expr*> varying_constants(std::span<const Holes> clauses, std::size_t hole) {
  std::vector<const Expr*> constants;
  for (const Holes& holes : clauses) constants.push_back(holes[hole].constant);
  const auto is_as_first = [&](const Expr* other) { return is_same_constant(*constants.front(), *other); };
  if (std::ranges::all_of(constants, is_as_first)) constants.clear();
  return constants;
}

Type common_type(const std::vector<const Expr*>& constants) {
  const auto all_are = [&](Expr::Kind kind) {
    return std::ranges::all_of(constants, [kind](const Expr* constant) { return constant->kind == kind; });
  };
  if (all_are(Expr::Kind::Integer)) return Type::Integer;
  return all_are(Expr::Kind::Float) ? Type::Float : Type::Bound;
}

void add_columns(SharedBody& body, std::span<const Holes> holes) {
  const front::Clause& first = *body.clauses.front();
  body.clause = first;
  Replacements replacements;
  for (std::size_t hole = 0; hole < holes.front().size(); ++hole) {
    std::vector<const Expr*> constants = varying_constants(holes, hole);
    if (constants.empty()) continue;
    const Expr& variable = replacements[constants.front()] = add_variable(body.clause, "Column");
    body.columns.push_back({front::number_of(variable), common_type(constants), std::move(constants)});
  }
  for (std::size_t index = 0; index < first.body.size(); ++index) {
    const front::Goal& original = first.body[index];
    front::Goal& goal = body.clause.body[index];
    goal.position.column = static_cast<std::uint32_t>(index);
    goal.args = replaced(original.args, replacements);
    if (original.pragma)
      goal.pragma = {original.pragma->name, replaced(original.pragma->argument, replacements)};
  }
}

void add_bodies(Table& table) {
  std::unordered_map<std::string, std::size_t> by_outline;
  std::vector<std::vector<Holes>> holes;
  for (const front::Clause& clause : table.clauses) {
    Outline outline = outline_of_body(clause);
    const auto [entry, is_new] = by_outline.try_emplace(std::move(outline.text), table.bodies.size());
    if (is_new) {
      table.bodies.emplace_back();
      holes.emplace_back();
    }
    table.bodies[entry->second].clauses.push_back(&clause);
    holes[entry->second].push_back(std::move(outline.holes));
  }
  std::size_t number = 0;
  for (std::size_t index = 0; index < table.bodies.size(); ++index) {
    SharedBody& body = table.bodies[index];
    body.first = number;
    for (const front::Clause* clause : body.clauses)
      table.entries[static_cast<std::size_t>(clause - table.clauses.data())].number = number++;
    if (body.clauses.size() > 1) add_columns(body, holes[index]);
  }
}

const Expr& compared_variable(const Expr& test) { return test.args[test.args[0].is_variable() ? 0 : 1]; }

/// Keeps in the entry's range only the integers that pass the test.
void narrow(Table::Entry& entry, const Expr& test, std::int64_t bound) {
  const bool is_equation = test.text == "=:=";
  const bool is_upper = test.text.ends_with('<') == test.args[0].is_variable();
  const std::int64_t gap = test.text.size() == 1 ? 1 : 0;
  if (is_equation || is_upper) entry.high = std::min(entry.high, bound - gap);
  if (is_equation || !is_upper) entry.low = std::max(entry.low, bound + gap);
  // The bounds must themselves be integers of KL1.
  if (entry.low > entry.high) std::tie(entry.low, entry.high) = std::pair(1, 0);
}

/// Fails unless the constants that vary are keys, and then bounds on one variable that stand together. Only
/// then does each step of a search come where the clauses would make their tests.
bool add_steps(Table& table, std::span<const Holes> holes) {
  const front::Clause& first = table.clauses.front();
  table.choice = {.position = first.position, .variables = first.variables};
  Replacements replacements;
  std::set<std::size_t> compared;
  const Expr* last_bound = nullptr;
  for (std::size_t hole = 0; hole < holes.front().size(); ++hole) {
    const std::vector<const Expr*> constants = varying_constants(holes, hole);
    if (constants.empty()) continue;
    const Expr* const test = holes.front()[hole].test;
    const bool is_key = test == nullptr || test->text == "=";
    if (last_bound != nullptr) {
      if (is_key || test != last_bound + 1 ||
          compared_variable(*test).integer != compared_variable(*last_bound).integer)
        return false;
      // The same guard as for the first bound would match the step's variable twice.
      replacements[test] = front::make_compound("integer", test->position, compared_variable(*test));
    } else if (test != nullptr && !compared.insert(front::number_of(compared_variable(*test))).second) {
      return false;
    } else if (is_key) {
      const bool has_parts =
          std::ranges::any_of(constants, [](const Expr* key) { return !key->args.empty(); });
      table.steps.push_back(has_parts ? Table::Step::Term : Table::Step::Key);
      replacements[constants.front()] = add_variable(table.choice, "Key");
    } else {
      table.steps.push_back(Table::Step::Range);
      replacements[test] = front::make_compound(":=", test->position, add_variable(table.choice, "Range"),
                                                compared_variable(*test));
    }
    for (std::size_t index = 0; index < constants.size(); ++index) {
      if (is_key) table.entries[index].keys.push_back(constants[index]);
      if (!is_key) narrow(table.entries[index], *test, constants[index]->integer);
    }
    if (!is_key) last_bound = test;
  }
  table.choice.head = replaced(first.head, replacements);
  table.choice.guards = {replaced(first.guards.front(), replacements)};
  return !table.steps.empty();
}

class TableFinder {
 public:
  explicit TableFinder(std::span<const front::Clause> clauses)
      : clauses_(clauses), least_(std::max(kLeastInTable, clauses.size() / kMostTables)) {}

  std::vector<std::shared_ptr<const Table>> find() {
    std::string run_outline;
    std::size_t run_start = 0;
    for (std::size_t index = 0; index < clauses_.size(); ++index) {
      std::optional<Outline> outline = outline_of_choice(clauses_[index]);
      if (!outline || outline->text != run_outline) {
        add_run(run_start, index);
        run_start = outline ? index : index + 1;
        run_outline = outline ? outline->text : "";
      }
      holes_.push_back(outline ? std::move(outline->holes) : Holes());
    }
    add_run(run_start, clauses_.size());
    return std::move(tables_);
  }

 private:
  /// If one clause of a table waits, none can commit. So an `otherwise` in it matters only to the clauses
  /// outside, and not at all if the table lies between two others.
  void add_run(std::size_t start, std::size_t end) {
    const auto is_fence = [this](std::size_t index) {
      return index == 0 || index == clauses_.size() || clauses_[index].follows_otherwise;
    };
    std::size_t first_fence = start;
    while (first_fence < end && !is_fence(first_fence)) ++first_fence;
    std::size_t last_fence = end;
    while (last_fence > first_fence && !is_fence(last_fence)) --last_fence;
    add_table(start, start, first_fence);
    add_table(start, first_fence, last_fence);
    add_table(start, last_fence, end);
  }

  void add_table(std::size_t run_start, std::size_t start, std::size_t end) {
    if (end - start < least_) return;
    auto table = std::make_shared<Table>(Table{clauses_.subspan(start, end - start), &clauses_[run_start]});
    table->entries.resize(end - start, {{}, Term::kMinInteger, Term::kMaxInteger});
    if (!add_steps(*table, std::span(holes_).subspan(start, end - start))) return;
    add_bodies(*table);
    tables_.push_back(std::move(table));
  }

  std::span<const front::Clause> clauses_;
  std::size_t least_;
  std::vector<Holes> holes_;  ///< For each clause so far.
  std::vector<std::shared_ptr<const Table>> tables_;
};

}  // namespace

std::vector<std::shared_ptr<const Table>> find_tables(const front::Predicate& predicate) {
  if (predicate.clauses.size() < kLeastInTable) return {};
  return TableFinder(predicate.clauses).find();
}

}  // namespace kl1::passes
