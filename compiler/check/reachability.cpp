// Of the clauses that can commit the first does, so a clause is dead if an earlier one makes only tests that
// it makes too.

#include <algorithm>
#include <map>

#include "check/check.hpp"
#include "passes/guards.hpp"

namespace kl1::check {
namespace {

/// Beyond this many rows only exact repeats, and the first rows, are looked for.
constexpr std::size_t kMostCompared = 200;

void check_predicate(const front::Predicate& predicate, const syntax::SourceFile& file,
                     syntax::Diagnostics& diagnostics) {
  const passes::Selection selection = passes::select_clauses(predicate, false);
  if (!selection.errors.empty()) return;
  using Tests = std::vector<passes::Check>;
  std::map<Tests, const front::Clause*> earlier;
  std::vector<std::map<Tests, const front::Clause*>::const_iterator> first_rows;
  std::map<const front::Clause*, const front::Clause*> hidden_by;  // Null once a row of the clause is alive.
  for (const passes::Row& row : selection.rows) {
    if (!row.commit) continue;
    const front::Clause* const clause = selection.commits[*row.commit].clause;
    Tests tests = row.checks;
    std::ranges::sort(tests);
    const auto [entry, is_new] = earlier.try_emplace(std::move(tests), clause);
    const front::Clause* hider = is_new ? nullptr : entry->second;
    for (const auto other : first_rows) {
      if (hider == nullptr && std::ranges::includes(entry->first, other->first)) hider = other->second;
    }
    if (hider == nullptr) hidden_by[clause] = nullptr;
    if (hider != clause) hidden_by.try_emplace(clause, hider);
    if (is_new && first_rows.size() < kMostCompared) first_rows.emplace_back(entry);
  }
  for (const auto& [clause, hider] : hidden_by) {
    if (hider == nullptr) continue;
    diagnostics.warning(
        file, clause->position,
        "this is never chosen, since the first match commits; move it up, or add a guard to the earlier one");
    diagnostics.note(file, hider->position, "this matches whenever it does");
  }
}

}  // namespace

void check_reachability(const front::Program& program, syntax::Diagnostics& diagnostics) {
  for (const front::Predicate& predicate : program.predicates) {
    if (predicate.clauses.size() > 1) check_predicate(predicate, program.files[predicate.file], diagnostics);
  }
}

}  // namespace kl1::check
