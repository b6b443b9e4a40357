#include "ground/rules.hpp"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>
#include <map>
#include <utility>

namespace mgtp::ground {
namespace {

/// Whether a guard may be asked about a term that stands for any. It can tell apart terms that the problem
/// never names.
bool may_test_any_term(const Problem& problem) {
  std::set<Term> open;
  const auto is_open = [&](const Term& atom) { return open.contains(problem.predicate_of(atom)); };
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const Clause& clause : problem.clauses) {
      const bool is_affected = std::ranges::any_of(clause.antecedent, is_open);
      if (is_affected && !clause.guards.empty()) return true;
      if (!is_affected && unrestricted_variables(clause).empty()) continue;
      for (const Term& atom : clause.consequent)
        has_grown |= !is_covered(atom, {}) && open.insert(problem.predicate_of(atom)).second;
    }
  }
  return false;
}

/// Gives each variable that only a consequent mentions every term of the Herbrand universe.
void restrict_ranges(Problem& problem, Rules& rules) {
  const kl1::Atom domain = problem.hidden("dom");
  const auto in_domain = [domain](Term term) { return Term::function(domain, {std::move(term)}); };
  std::vector<Rule> added;
  for (Rule& rule : rules.all) {
    Variables computed;
    for (const Guard& guard : rule.guards) computed.merge(variables_of(guard.outputs));
    for (const Term& value : as_terms(computed))
      added.push_back({rule.antecedent, {in_domain(value)}, rule.guards, kByDomain});
    for (const Term& variable :
         as_terms(unrestricted_variables({rule.antecedent, rule.consequent, rule.guards})))
      rule.antecedent.push_back(in_domain(variable));
  }
  std::set<Term> functions = problem.functions();
  const auto has_guards = [](const Clause& clause) { return !clause.guards.empty(); };
  if (std::ranges::any_of(problem.clauses, has_guards) && may_test_any_term(problem))
    problem.doubt =
        "a guard tests a variable that stands for any term, and only the problem's own were tried";
  if (std::ranges::none_of(functions, [](const Term& symbol) { return symbol.args.empty(); }))
    functions.insert(Term::function(problem.fresh("element")));
  for (const Term& symbol : functions) {
    Rule& rule = added.emplace_back(Rule{{}, {in_domain(symbol)}, {}, kByDomain});
    for (const Term& argument : symbol.args) rule.antecedent.push_back(in_domain(argument));
    rules.has_infinite_domain |= !symbol.args.empty();
  }
  std::ranges::move(added, std::back_inserter(rules.all));
}

void add_parts(const Term& term, std::set<Term>& parts) {
  for (const Term& part : term.args) {
    if (!is_covered(part, {}) && parts.insert(part).second) add_parts(part, parts);
  }
}

/// The arguments of the consequent that are not already somewhere in the model or the problem.
Terms inventions_of(const Problem& problem, const Rule& rule) {
  std::set<Term> old;
  for (const Term& atom : rule.antecedent) add_parts(atom, old);
  std::set<Term> made;
  for (const Term& literal : rule.consequent) {
    const Term* atom = &literal;
    while (problem.is_negative(*atom)) atom = atom->args.data();
    for (const Term& argument : atom->args) {
      if (!is_covered(argument, {}) && !old.contains(argument)) made.insert(argument);
    }
  }
  return {made.begin(), made.end()};
}

/// Only a rule whose results can lead back to its antecedent may go on for ever.
void find_inventions(const Problem& problem, Rules& rules) {
  boost::adjacency_list<> graph;
  std::map<Term, std::size_t> predicates;
  const auto vertex = [&](const Term& atom) {
    return predicates.try_emplace(problem.predicate_of(atom), rules.all.size() + predicates.size())
        .first->second;
  };
  for (std::size_t index = 0; index < rules.all.size(); ++index) {
    for (const Term& atom : rules.all[index].antecedent) boost::add_edge(vertex(atom), index, graph);
    for (const Term& atom : rules.all[index].consequent) boost::add_edge(index, vertex(atom), graph);
  }
  std::vector<std::size_t> component(boost::num_vertices(graph));
  boost::strong_components(graph, component.data());
  for (std::size_t index = 0; index < rules.all.size(); ++index) {
    Rule& rule = rules.all[index];
    const auto leads_back = [&](const Term& atom) { return component[vertex(atom)] == component[index]; };
    if (std::ranges::any_of(rule.consequent, leads_back)) rule.inventions = inventions_of(problem, rule);
    rules.can_grow |= !rule.inventions.empty();
  }
}

void note_sizes(const Term& term, Rules& rules) {
  constexpr std::int64_t kLargestSquared = std::int64_t{1} << 24;
  constexpr std::int64_t kSlack = 32;
  if (term.kind == Term::Kind::Integer) {
    const std::int64_t magnitude = std::abs(term.value) + kSlack;
    rules.small_integer =
        std::max(rules.small_integer, magnitude * (magnitude < kLargestSquared ? magnitude : 1));
  }
  for (const Term& argument : term.args) note_sizes(argument, rules);
}

void choose_bounds(Rules& rules) {
  note_sizes(Term::integer(0), rules);
  for (const Rule& rule : rules.all) {
    for (const Guard& guard : rule.guards) note_sizes(guard.goal(), rules);
    for (const Term& atom : rule.antecedent) note_sizes(atom, rules);
    for (const Term& atom : rule.consequent) {
      note_sizes(atom, rules);
      for (const Term& argument : rules.has_infinite_domain ? Terms() : atom.args)
        rules.first_size = std::max(rules.first_size, static_cast<std::int64_t>(symbol_count(argument)));
    }
  }
  rules.small_integer = std::min(rules.small_integer, kl1::Term::kMaxInteger);
}

/// not(A) excludes A. A excludes not(A) only where that can strike a case from a disjunction.
void add_exclusions(const Problem& problem, Rules& rules) {
  std::map<Term, bool> is_a_case;
  for (const Clause& clause : problem.clauses) {
    for (const Term& atom : clause.consequent) {
      if (problem.is_negative(atom)) is_a_case[problem.predicate_of(atom)] |= clause.consequent.size() > 1;
    }
  }
  for (const auto& [negative, can_be_struck] : is_a_case) {
    rules.all.push_back({.antecedent = {negative}, .consequent = negative.args, .excludes = true});
    if (can_be_struck)
      rules.all.push_back({.antecedent = negative.args, .consequent = {negative}, .excludes = true});
  }
}

}  // namespace

Rules make_rules(Problem& problem) {
  Rules rules{.start = problem.hidden("start")};
  for (const Clause& clause : problem.clauses) {
    rules.all.push_back({clause.antecedent, clause.consequent, clause.guards, std::ssize(rules.all) + 1});
    rules.has_domain |= !unrestricted_variables(clause).empty();
    rules.can_split |= clause.consequent.size() > 1;
  }
  if (rules.has_domain) restrict_ranges(problem, rules);
  for (Rule& rule : rules.all) {
    if (rule.antecedent.empty()) rule.antecedent.push_back(Term::function(rules.start));
  }
  find_inventions(problem, rules);
  choose_bounds(rules);
  add_exclusions(problem, rules);
  return rules;
}

}  // namespace mgtp::ground
