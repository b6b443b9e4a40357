// A variable that is named once is usually a slip of the finger.
#include <fmt/format.h>

#include <unordered_map>

#include "front/rewriting.hpp"
#include "syntax/spelling.hpp"

namespace kl1::front {

std::vector<SourceError> find_singletons(const WrittenClause& clause) {
  std::unordered_map<std::string_view, std::size_t> counts;
  std::vector<const Expr*> variables;
  for (const Expr* part : {&clause.head, &clause.guard, &clause.body}) {
    for_each_variable(*part, [&](const Expr& variable) {
      if (counts[variable.text]++ == 0) variables.push_back(&variable);
    });
  }
  // A pair that only the head mentions is passed through.
  for (const Expr* head = &clause.head; head->is_compound("-", 2) || head->is_compound("+", 2);
       head = head->args.data()) {
    if (head->text == "-" && head->args[1].is_variable()) ++counts[head->args[1].text];
  }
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

}  // namespace kl1::front
