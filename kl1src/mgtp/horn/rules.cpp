#include "horn/rules.hpp"

#include <algorithm>

namespace mgtp::horn {
namespace {

Variables common(const Variables& left, const Variables& right) {
  Variables both;
  std::ranges::set_intersection(left, right, std::inserter(both, both.end()));
  return both;
}

class Builder {
 public:
  Builder(Problem& problem, Signature& signature) : problem_(problem), signature_(signature) {}

  /// The consequent is an atom or nothing.
  void add(Terms antecedent, Terms consequent, std::int64_t origin) {
    Renumbering renumber;
    for (Terms* atoms : {&consequent, &antecedent}) {
      for (Term& atom : *atoms) atom = renumber(std::move(atom));
    }
    if (antecedent.empty()) return rules_.facts.push_back({flatten(consequent), origin});
    rules_.largest =
        std::max(rules_.largest, variables_of(antecedent).size() + variables_of(consequent).size());
    // The most particular atom has the fewest matches to start from.
    Term joined = take(antecedent, [](const Term& atom) { return symbol_count(atom); });
    while (antecedent.size() > 1) {
      Variables known = variables_of(joined);
      const Term next = take(antecedent, [&known](const Term& atom) {
        return std::pair(common(variables_of(atom), known).size(), symbol_count(atom));
      });
      add_variables(next, known);
      Variables needed = variables_of(antecedent);
      needed.merge(variables_of(consequent));
      Term partial = Term::function(problem_.hidden("partial"), as_terms(common(known, needed)));
      add_rule({joined, next}, {partial}, kPartial);
      rules_.weighs_by_size = true;
      joined = std::move(partial);
    }
    antecedent.insert(antecedent.begin(), std::move(joined));
    add_rule(antecedent, consequent, origin);
  }

  /// An atom clashes with its negation.
  void add_clash(const Term& negative) {
    const Term predicate = problem_.predicate_of(negative);
    if (clashes_.insert(predicate).second) add({predicate, predicate.args[0]}, {}, 0);
  }

  Rules finish() { return std::move(rules_); }

 private:
  template <class Merit>
  static Term take(Terms& atoms, const Merit& merit) {
    const auto best = std::ranges::max_element(atoms, {}, merit);
    Term atom = std::move(*best);
    atoms.erase(best);
    return atom;
  }

  Cells flatten(const Terms& atom) {
    Cells cells = atom.empty() ? Cells() : signature_.flatten(atom[0], kRule);
    rules_.largest = std::max(rules_.largest, cells.size());
    return cells;
  }

  void add_rule(const Terms& antecedent, const Terms& consequent, std::int64_t origin) {
    const bool is_join = antecedent.size() == 2;
    const Variables key =
        is_join ? common(variables_of(antecedent[0]), variables_of(antecedent[1])) : Variables();
    const std::size_t first = rules_.sides.size();
    for (std::size_t index = 0; index < antecedent.size(); ++index) {
      Term entry = Term::function(problem_.hidden("entry"), as_terms(key));
      for (const std::int64_t variable : common(variables_of(antecedent[index]), variables_of(consequent))) {
        if (!key.contains(variable)) entry.args.push_back(Term::variable(variable));
      }
      rules_.sides.push_back({flatten({antecedent[index]}), flatten({entry}), key.size(),
                              is_join ? std::optional(first + 1 - index) : std::nullopt, flatten(consequent),
                              origin});
    }
  }

  Problem& problem_;
  Signature& signature_;
  Rules rules_;
  std::set<Term> clashes_;
};

}  // namespace

Rules forward_rules(Problem& problem, Signature& signature) {
  Builder builder(problem, signature);
  for (std::int64_t origin = 0; const Clause& clause : problem.clauses) {
    builder.add(clause.antecedent, clause.consequent, ++origin);
    if (!clause.consequent.empty() && problem.is_negative(clause.consequent[0]))
      builder.add_clash(clause.consequent[0]);
  }
  return builder.finish();
}

Rules unit_rules(Problem& problem, Signature& signature) {
  // A longer clause is used in one direction only: the rules for all would be quadratic, and seldom fire.
  constexpr std::size_t kLongest = 8;
  Builder builder(problem, signature);
  for (std::int64_t origin = 0; const Clause& clause : problem.clauses) {
    ++origin;
    // The atoms that would together refute the clause.
    Terms refuters = clause.antecedent;
    for (const Term& atom : clause.consequent) refuters.push_back(problem.negative(atom));
    if (refuters.empty()) builder.add({}, {}, origin);
    for (std::size_t index = refuters.size() > kLongest ? refuters.size() - 1 : 0; index < refuters.size();
         ++index) {
      Terms others = refuters;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(index));
      const Term& refuter = refuters[index];
      const bool is_positive = index >= clause.antecedent.size();
      builder.add(std::move(others), {is_positive ? refuter.args[0] : problem.negative(refuter)}, origin);
      builder.add_clash(is_positive ? refuter : problem.negative(refuter));
    }
  }
  return builder.finish();
}

}  // namespace mgtp::horn
