// Writes a plan as the terms that interpreter.kl1 runs.
#include <algorithm>

#include "ground/plan.hpp"

namespace mgtp::ground {
namespace {

template <class... Parts>
Term node(std::string_view name, Parts... parts) {
  Term term = Term::function(name);
  (term.args.push_back(std::move(parts)), ...);
  return term;
}

Term flag(bool truth) { return node(truth ? "yes" : "no"); }

/// Follows the list of values that the interpreter will have, the newest first.
class Scope {
 public:
  Term pattern(const Term& term) {
    if (term.is_variable() && term.value == Shape::kIgnored) return node("any");
    if (is_covered(term, known_)) return node("same", expression(term));
    if (!term.is_variable()) return structure(term, &Scope::pattern);
    known_.insert(term.value);
    order_.push_back(term.value);
    return node("bind");
  }

  Term expression(const Term& term) {
    if (term.is_variable())
      return Term::integer(std::ranges::find(order_.rbegin(), order_.rend(), term.value) - order_.rbegin());
    return is_covered(term, {}) ? node("constant", term) : structure(term, &Scope::expression);
  }

  Term formula(const Term& term) {
    return term.args.empty() ? expression(term) : structure(term, &Scope::formula);
  }

  Term each(const Terms& terms, Term (Scope::*convert)(const Term&)) {
    Terms converted;
    for (const Term& term : terms) converted.push_back((this->*convert)(term));
    return Term::list(std::move(converted));
  }

 private:
  Term structure(const Term& term, Term (Scope::*convert)(const Term&)) {
    const Term size = Term::integer(std::ssize(term.args));
    Term parts = each(term.args, convert);
    if (term.kind == Term::Kind::Vector) return node("vector", size, std::move(parts));
    return node("functor", Term::function(term.name), size, std::move(parts));
  }

  Variables known_;
  std::vector<std::int64_t> order_;
};

Term encode_step(const Step& step, Scope& scope) {
  if (!step.guard) {
    Term key = scope.each(step.key, &Scope::expression);
    return node("look_up", Term::integer(Plan::salt(step.shape)), std::move(key), scope.pattern(*step.atom),
                flag(step.must_be_older));
  }
  using enum Guard::Domain;
  const Guard& guard = *step.guard;
  mgtp::Term inputs = scope.each(guard.inputs, guard.domain == Term ? &Scope::expression : &Scope::formula);
  const char* const domain = guard.domain == Term ? "term" : guard.domain == Integer ? "integer" : "float";
  return node("test", node(domain), node(guard.name), std::move(inputs),
              scope.each(guard.outputs, &Scope::pattern));
}

Term encode_trigger(const Trigger& trigger) {
  Scope scope;
  const Rule& rule = *trigger.rule;
  Term pattern = scope.pattern(*trigger.atom);
  Terms steps;
  for (const Step& step : trigger.steps) steps.push_back(encode_step(step, scope));
  Term conclusion =
      node("conclude", Term::integer(rule.origin), flag(rule.excludes),
           scope.each(rule.consequent, &Scope::expression), scope.each(rule.inventions, &Scope::expression));
  return node("trigger", std::move(pattern), Term::list(std::move(steps), std::move(conclusion)));
}

Term encode_shape(const Shape& shape, std::size_t number) {
  Terms groups;
  for (const auto& [key, triggers] : shape.triggers) {
    Terms encoded;
    for (const Trigger& trigger : triggers) encoded.push_back(encode_trigger(trigger));
    groups.push_back(node("triggers", Term::list(key), Term::list(std::move(encoded))));
  }
  return node("shape", Term::integer(Plan::salt(number)), Scope().pattern(shape.skeleton),
              flag(shape.is_looked_up), Term::list(std::move(groups)));
}

}  // namespace

Term encode(const Plan& plan) {
  Terms predicates;
  for (const auto& [predicate, numbers] : plan.predicates) {
    Terms shapes;
    for (const std::size_t number : numbers) shapes.push_back(encode_shape(plan.shapes[number], number));
    predicates.push_back(node("predicate", Term::function(predicate.name),
                              Term::integer(std::ssize(predicate.args)), Term::list(std::move(shapes))));
  }
  return Term::list(std::move(predicates));
}

}  // namespace mgtp::ground
