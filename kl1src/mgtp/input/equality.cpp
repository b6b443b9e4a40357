// Equality as an ordinary predicate, with axioms that make it a congruence.
#include "input/formula.hpp"

namespace mgtp {
namespace {

/// Beyond this many numbers and distinct objects, saying that each pair differs would swamp the problem.
constexpr std::size_t kMostDistinctObjects = 300;

}  // namespace

void add_equality_axioms(Problem& problem) {
  const auto equal = [&problem](Term left, Term right) {
    return Term::function(*problem.equality, {std::move(left), std::move(right)});
  };
  std::set<Term> predicates;
  bool can_derive_equation = false;
  for (const Clause& clause : problem.clauses) {
    for (const Term& atom : clause.antecedent) predicates.insert(atom.most_general());
    for (const Term& atom : clause.consequent) {
      predicates.insert(atom.most_general());
      can_derive_equation |= atom.is(*problem.equality, 2);
    }
  }
  const std::set<Term> functions = problem.functions();
  const auto add = [&problem](Terms antecedent, Terms consequent) {
    problem.clauses.push_back(
        {std::move(antecedent), std::move(consequent), {}, "axiom", "theory(equality)"});
  };

  const Term x = Term::variable(0);
  const Term y = Term::variable(1);
  const Term z = Term::variable(2);
  add({}, {equal(x, x)});
  // Identity then satisfies all the other axioms.
  if (!can_derive_equation) return;
  add({equal(x, y)}, {equal(y, x)});
  add({equal(x, y), equal(y, z)}, {equal(x, z)});
  const auto substitute = [&](const Term& symbol, bool is_predicate) {
    for (std::size_t index = 0; index < symbol.args.size(); ++index) {
      Term changed = symbol;
      changed.args[index] = Term::variable(std::ssize(symbol.args));
      const Term equation = equal(symbol.args[index], changed.args[index]);
      is_predicate ? add({equation, symbol}, {changed}) : add({equation}, {equal(symbol, changed)});
    }
  };
  for (const Term& predicate : predicates) {
    if (!predicate.is(*problem.equality, 2)) substitute(predicate, true);
  }
  Terms objects;
  for (const Term& function : functions) {
    substitute(function, false);
    if (function.kind == Term::Kind::Function) continue;
    if (objects.size() == kMostDistinctObjects) {
      problem.doubt = "the problem has too many distinct objects to tell them all apart";
      continue;
    }
    for (const Term& other : objects) add({equal(other, function)}, {});
    objects.push_back(function);
  }
}

}  // namespace mgtp
