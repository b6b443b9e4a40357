// What is legal, but usually a slip of the finger.
#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "front/rewriting.hpp"
#include "syntax/spelling.hpp"

namespace kl1::front {
namespace {

/// The names of the head's argument pairs.
std::vector<std::string_view> pairs_of(const Expr& whole) {
  std::vector<std::string_view> names;
  for (const Expr* head = &whole; head->is_compound("-", 2) || head->is_compound("+", 2);
       head = head->args.data()) {
    if (head->text == "-" && head->args[1].is_variable()) names.push_back(head->args[1].text);
  }
  return names;
}

void find_reversed_comparisons(const Expr& goals, bool in_guard, const std::vector<std::string_view>& pairs,
                               std::vector<SourceError>& found) {
  for (const Expr* goal : flatten(goals, ",")) {
    if (in_guard && goal->is_compound("<=", 2) && std::ranges::count(pairs, goal->args[0].text) == 0)
      found.push_back({goal->position, "<= takes an element from a stream; less or equal is written =<"});
    if (!is_conditional(*goal)) continue;
    for (const Expr* branch : flatten(*goal, ";")) {
      const bool has_guard = branch->is_compound("->", 2);
      if (has_guard) find_reversed_comparisons(branch->args[0], true, pairs, found);
      find_reversed_comparisons(has_guard ? branch->args[1] : *branch, in_guard, pairs, found);
    }
  }
}

std::vector<SourceError> find_singletons(const WrittenClause& clause) {
  std::unordered_map<std::string_view, std::size_t> counts;
  std::vector<const Expr*> variables;
  for (const Expr* part : {&clause.head, &clause.guard, &clause.body}) {
    for_each_variable(*part, [&](const Expr& variable) {
      if (counts[variable.text]++ == 0) variables.push_back(&variable);
    });
  }
  // A pair that only the head mentions is passed through.
  for (const std::string_view pair : pairs_of(clause.head)) ++counts[pair];
  constexpr std::size_t kMostInClause = 20;
  std::vector<SourceError> found;
  for (const Expr* variable : variables) {
    const std::string& name = variable->text;
    if (counts[name] > 1 || name.starts_with('_') || found.size() == kMostInClause) continue;
    std::vector<std::string_view> others;
    for (const Expr* other : variables) {
      if (other != variable && name.size() > 2 && other->text.size() > 2) others.push_back(other->text);
    }
    const auto meant = syntax::nearest(name, others);
    found.push_back(
        {variable->position,
         fmt::format("{} is used only once; {}, write _{}", name,
                     meant ? fmt::format("did you mean {}? If not", *meant) : "if that is meant", name)});
  }
  return found;
}

}  // namespace

std::vector<SourceError> find_slips(const WrittenClause& clause) {
  std::vector<SourceError> found = find_singletons(clause);
  find_reversed_comparisons(clause.guard, true, pairs_of(clause.head), found);
  find_reversed_comparisons(clause.body, false, pairs_of(clause.head), found);
  return found;
}

}  // namespace kl1::front
