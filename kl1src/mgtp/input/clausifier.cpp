// Clause normal form. Existential variables become functions of the variables that their formula mentions.
// A subformula gets a name where multiplying it out, or expanding an equivalence twice, would cost too much.
#include <algorithm>
#include <map>
#include <utility>

#include "input/formula.hpp"

namespace mgtp {
namespace {

using Kind = Formula::Kind;
using Clauses = std::vector<Clause>;

void add_free_variables(const Formula& formula, Variables& variables) {
  add_variables(formula.atom, variables);
  for (const Formula& part : formula.parts) add_free_variables(part, variables);
  for (const std::int64_t variable : formula.bound) variables.erase(variable);
}

Variables free_variables(const Formula& formula) {
  Variables variables;
  add_free_variables(formula, variables);
  return variables;
}

bool has_equivalence(const Formula& formula) {
  return formula.kind == Kind::Iff || std::ranges::any_of(formula.parts, has_equivalence);
}

template <class Item>
void append(std::vector<Item>& items, std::vector<Item> more) {
  std::ranges::move(more, std::back_inserter(items));
}

void join(Clause& clause, const Clause& other) {
  append(clause.antecedent, other.antecedent);
  append(clause.consequent, other.consequent);
}

class Clausifier {
 public:
  explicit Clausifier(Problem& problem) : problem_(problem) {}

  Clauses run(Formula formula) {
    name_equivalences(formula);
    append(result_, convert(formula, true));
    return std::move(result_);
  }

 private:
  static constexpr std::size_t kLargestProduct = 24;

  void name_equivalences(Formula& formula) {
    for (Formula& part : formula.parts) {
      name_equivalences(part);
      if (formula.kind != Kind::Iff || !has_equivalence(part)) continue;
      const Variables variables = free_variables(part);
      Formula name{Kind::Atom, {}, Term::function(problem_.hidden("def"), as_terms(variables))};
      Formula definition = Formula::of(Kind::All, Formula::of(Kind::Iff, name, std::exchange(part, name)));
      definition.bound = variables;
      append(result_, convert(definition, true));
    }
  }

  Clauses convert(const Formula& formula, bool is_positive) {
    switch (formula.kind) {
      case Kind::Atom: {
        Clause unit;
        (is_positive ? unit.consequent : unit.antecedent).push_back(instance(formula.atom));
        return {std::move(unit)};
      }
      case Kind::Not: return convert(formula.parts[0], !is_positive);
      case Kind::Iff: {
        Clauses clauses;
        for (const bool left : {false, true}) {
          const Clauses first = convert(formula.parts[0], left);
          append(clauses, either(formula, first, convert(formula.parts[1], left != is_positive)));
        }
        return clauses;
      }
      case Kind::All:
      case Kind::Exists:
        bind(formula, (formula.kind == Kind::All) == is_positive);
        return convert(formula.parts[0], is_positive);
      default: break;
    }
    const bool is_conjunction = (formula.kind == Kind::And) == is_positive;
    Clauses clauses(is_conjunction ? 0 : 1);
    for (const Formula& part : formula.parts) {
      if (is_conjunction) {
        append(clauses, convert(part, is_positive));
      } else {
        clauses = either(formula, std::move(clauses), convert(part, is_positive));
      }
    }
    return clauses;
  }

  void bind(const Formula& formula, bool is_universal) {
    const Terms arguments = is_universal ? Terms() : parameters(formula);
    for (const std::int64_t variable : formula.bound) {
      values_[variable] =
          is_universal ? Term::variable(next_variable_++) : Term::function(problem_.fresh("sk"), arguments);
    }
  }

  /// The clause variables that the formula's truth depends on.
  Terms parameters(const Formula& formula) {
    Variables variables;
    for (const std::int64_t variable : free_variables(formula))
      add_variables(values_.at(variable), variables);
    return as_terms(variables);
  }

  Term instance(const Term& term) {
    if (term.is_variable()) return values_.at(term.value);
    Term result{term.kind, term.name, term.value};
    for (const Term& argument : term.args) result.args.push_back(instance(argument));
    return result;
  }

  /// The disjunction of two sets of clauses, which come from parts of `formula`.
  Clauses either(const Formula& formula, Clauses left, Clauses right) {
    if (left.size() > 1 && right.size() > 1 && left.size() * right.size() > kLargestProduct) {
      Clauses& larger = left.size() > right.size() ? left : right;
      const Term name = Term::function(problem_.hidden("def"), parameters(formula));
      for (Clause& clause : larger) clause.antecedent.insert(clause.antecedent.begin(), name);
      append(result_, std::exchange(larger, {Clause{{}, {name}}}));
    }
    if (right.size() == 1) {
      for (Clause& clause : left) join(clause, right[0]);
      return left;
    }
    Clauses product;
    for (const Clause& first : left) {
      for (const Clause& second : right) join(product.emplace_back(first), second);
    }
    return product;
  }

  Problem& problem_;
  std::map<std::int64_t, Term> values_;
  std::int64_t next_variable_ = 0;
  Clauses result_;
};

void drop_repeats(Terms& atoms) {
  std::set<Term> seen;
  std::erase_if(atoms, [&seen](const Term& atom) { return !seen.insert(atom).second; });
}

}  // namespace

Formula Formula::of(Kind kind, Formula first) {
  Formula formula{kind};
  formula.parts.push_back(std::move(first));
  return formula;
}

Formula Formula::of(Kind kind, Formula first, Formula second) {
  Formula formula = of(kind, std::move(first));
  formula.parts.push_back(std::move(second));
  return formula;
}

void add_clauses(Problem& problem, const Formula& formula, const std::string& role,
                 const std::string& source) {
  for (Clause& clause : Clausifier(problem).run(formula)) {
    drop_repeats(clause.antecedent);
    drop_repeats(clause.consequent);
    if (std::ranges::find_first_of(clause.antecedent, clause.consequent) != clause.antecedent.end()) continue;
    Renumbering renumber;
    for (Terms* side : {&clause.antecedent, &clause.consequent}) {
      for (Term& atom : *side) atom = renumber(std::move(atom));
    }
    clause.role = role;
    clause.source = source;
    problem.clauses.push_back(std::move(clause));
  }
}

}  // namespace mgtp
