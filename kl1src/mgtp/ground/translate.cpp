// Translates a plan to KL1. For `p(X, Y), e(Y, Z) --> p(X, Z)`, the trigger on p becomes
//
//   trigger1(p(X0, X1), Why, Stamp, Table, Out0, Out) :-
//       table:mix(Salt, X1, Hash), table:chain(Table, Hash, Chain), join2(Chain, Hash, Why, X0, X1, ...).
//   join2(item(Found, fact(e(X2, X3), Why1, _), Chain), Hash, Why, X0, X1, ..., Out0, Out) :-
//       Found =:= Hash, X2 = X1 |
//       why:both(Why, Why1, Why2), join2(Chain, ..., [atom(p(X0, X3), Rule, Why2)|Out0], Out).
//
// and each has clauses for the atoms that do not match.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "ground/plan.hpp"
#include "syntax/spelling.hpp"

namespace mgtp::ground {
namespace {

using Texts = std::vector<std::string>;

/// The backquotes keep the user's functors from being taken for macros.
std::string quoted(const Term& term) {
  return term.is_variable() ? kl1_text(term) : "``((" + kl1_text(term) + "))";
}

std::string list_of(const Terms& terms) {
  Texts texts;
  for (const Term& term : terms) texts.push_back(quoted(term));
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

/// Gives the variable that the last of the goals binds to the hash.
std::string hash_key(std::size_t shape, const Terms& key, const std::string& stem, Texts& goals) {
  std::string hash = std::to_string(Plan::salt(shape));
  for (std::size_t index = 0; index < key.size(); ++index) {
    goals.push_back(fmt::format("table:mix({}, {}, {}{})", hash, quoted(key[index]), stem, index));
    hash = stem + std::to_string(index);
  }
  return hash;
}

/// Gives the ignored parts of a skeleton variables of their own.
Term as_pattern(Term skeleton, Terms& key, std::int64_t& next_variable) {
  if (skeleton.is_variable()) {
    const bool is_key = skeleton.value != Shape::kIgnored;
    skeleton.value = next_variable++;
    if (is_key) key.push_back(skeleton);
  }
  for (Term& part : skeleton.args) part = as_pattern(std::move(part), key, next_variable);
  return skeleton;
}

class Translator {
 public:
  explicit Translator(const Plan& plan) : plan_(plan) {}

  void add_predicate(const Term& predicate, const std::vector<std::size_t>& shapes) {
    Texts goals{"Out0 = []"};
    std::size_t tables = 0;
    for (const std::size_t shape : shapes) {
      if (!plan_.shapes[shape].is_looked_up) continue;
      goals.push_back(
          fmt::format("{0}(Atom, Fact, Table{1}, Table{2})", add_filing(shape), tables, tables + 1));
      ++tables;
    }
    std::size_t lists = 0;
    for (const std::size_t shape : shapes) {
      for (const auto& [key, triggers] : plan_.shapes[shape].triggers) {
        for (const Trigger& trigger : triggers) {
          goals.push_back(fmt::format("{}(Atom, Why, Stamp, Table{}, Out{}, Out{})", add_trigger(trigger),
                                      tables, lists, lists + 1));
          ++lists;
        }
      }
    }
    const std::string name = new_name("predicate");
    goals.push_back(fmt::format("Matched = matched(Table{0}, {0}, Out{1})", tables, lists));
    text_ += fmt::format("{}(Fact, Table0, Matched) :- Fact = fact(Atom, Why, Stamp) |\n    {}.\n", name,
                         fmt::join(goals, ",\n    "));
    dispatch_ +=
        fmt::format("match(Fact, Table, Matched) :- Fact = fact({}, _, _) | {}(Fact, Table, Matched).\n",
                    quoted(predicate), name);
  }

  [[nodiscard]] std::string finish() const {
    return ":- module compiled.\n" + dispatch_ + (dispatch_.empty() ? "" : "otherwise.\n") +
           "match(_, Table, Matched) :- Matched = matched(Table, 0, []).\n" + text_;
  }

 private:
  /// A clause under construction: it matches one atom, and makes the tests that can follow.
  struct Match {
    Variables known;
    Texts tests;
  };

  std::string new_name(std::string_view stem) { return std::string(stem) + std::to_string(++names_); }

  std::string add_filing(std::size_t shape) {
    Terms key;
    std::int64_t variables = 0;
    const Term pattern = as_pattern(plan_.shapes[shape].skeleton, key, variables);
    Texts goals;
    const std::string hash = hash_key(shape, key, "Hash", goals);
    goals.push_back(fmt::format("table:put(Table0, {}, Fact, Table)", hash));
    std::string name = new_name("file");
    text_ += fmt::format(
        "{0}({1}, Fact, Table0, Table) :- {2}.\notherwise.\n{0}(_, _, Table0, Table) :- Table = Table0.\n",
        name, quoted(pattern), fmt::join(goals, ", "));
    return name;
  }

  /// A pattern in which every variable is new. Those that are not become tests.
  Term linear(Term pattern, Match& match) {
    if (pattern.is_variable() && !match.known.insert(pattern.value).second) {
      const Term repeat = Term::variable(next_variable_++);
      match.tests.push_back(quoted(repeat) + " = " + quoted(pattern));
      return repeat;
    }
    for (Term& part : pattern.args) part = linear(std::move(part), match);
    return pattern;
  }

  void add_test(Guard guard, Match& match) {
    Texts after;
    for (Term& output : guard.outputs) {
      Match inner{std::move(match.known)};
      const Term result = Term::variable(next_variable_++);
      after.push_back(quoted(result) + " = " + quoted(linear(std::exchange(output, result), inner)));
      after.insert(after.end(), inner.tests.begin(), inner.tests.end());
      match.known = std::move(inner.known);
    }
    Texts operands;
    for (const Term& operand : guard.goal().args)
      operands.push_back(guard.domain == Guard::Domain::Term ? quoted(operand)
                                                             : '(' + kl1_text(operand) + ')');
    if (guard.name == "==" || guard.name == "\\==") {
      match.tests.push_back(fmt::format("compare({0}, Order{1}), Order{1} {2} 0", fmt::join(operands, ", "),
                                        next_variable_++, guard.name == "==" ? "=:=" : "=\\="));
    } else {
      match.tests.push_back(
          fmt::format("{}({})", kl1::syntax::quote_atom(guard.name), fmt::join(operands, ", ")));
    }
    match.tests.insert(match.tests.end(), after.begin(), after.end());
  }

  std::span<const Step> take_tests(std::span<const Step> steps, Match& match) {
    for (; !steps.empty() && steps[0].guard; steps = steps.subspan(1)) add_test(*steps[0].guard, match);
    return steps;
  }

  static std::string consequence(const Rule& rule, std::string_view why) {
    const bool is_unit = rule.consequent.size() == 1;
    const std::string plain =
        fmt::format("{}({}, {}, {})",
                    rule.excludes ? "exclude"
                    : is_unit     ? "atom"
                                  : "either",
                    is_unit ? quoted(rule.consequent[0]) : list_of(rule.consequent), rule.origin, why);
    return rule.inventions.empty() ? plain : fmt::format("sized({}, {})", list_of(rule.inventions), plain);
  }

  /// Goals that take Out0 to `out` by the remaining steps, the first of which is a lookup.
  std::string go_on(const Rule& rule, std::span<const Step> steps, const Variables& known,
                    std::string_view why, std::string_view out) {
    if (steps.empty() && rule.consequent.empty())
      return fmt::format("{} = closed({}, {})", out, rule.origin, why);
    if (steps.empty()) return fmt::format("{} = [{}|Out0]", out, consequence(rule, why));

    Variables needed = variables_of(rule.consequent);
    for (const Step& step : steps) add_variables(step.guard ? step.guard->goal() : *step.atom, needed);
    std::string context;
    for (const std::int64_t variable : needed) {
      if (known.contains(variable)) context += fmt::format(", X{}", variable);
    }
    if (std::ranges::any_of(steps, &Step::must_be_older)) context += ", Stamp";
    if (std::ranges::any_of(steps.subspan(1), &Step::atom)) context += ", Table";

    Texts goals;
    const std::string hash = hash_key(steps[0].shape, steps[0].key, "Key", goals);
    goals.push_back(fmt::format("table:chain(Table, {0}, First), {1}(First, {0}, Out0, {2}, {3}{4})", hash,
                                add_join(rule, steps, known, context), out, why, context));
    return fmt::format("{}", fmt::join(goals, ", "));
  }

  std::string add_join(const Rule& rule, std::span<const Step> steps, const Variables& known,
                       const std::string& context) {
    Match match{known, {"Found =:= Hash"}};
    if (steps[0].must_be_older) match.tests.emplace_back("Age =\\= Stamp");
    const Term pattern = linear(*steps[0].atom, match);
    const std::span<const Step> rest = take_tests(steps.subspan(1), match);
    std::string name = new_name("join");
    const std::string again = fmt::format("{}(Chain, Hash, Out1, Out, Why{})", name, context);
    const std::string then =
        !rule.consequent.empty() ? again
        : rest.empty()           ? "Out = Out1"
                       : fmt::format("( Out1 = closed(_, _) -> Out = Out1 ; otherwise ; true -> {} )", again);
    const std::string inner = go_on(rule, rest, match.known, "Why2", "Out1");
    text_ += fmt::format(
        "{0}(0, _, Out0, Out, Why{1}) :- Out = Out0.\n"
        "{0}(item(Found, fact({2}, Why1, Age), Chain), Hash, Out0, Out, Why{1}) :-\n    {3} |\n"
        "    why:both(Why, Why1, Why2), {4}, {5}.\n"
        "otherwise.\n{0}(item(_, _, Chain), Hash, Out1, Out, Why{1}) :- {6}.\n",
        name, context, quoted(pattern), fmt::join(match.tests, ", "), inner, then, again);
    return name;
  }

  std::string add_trigger(const Trigger& trigger) {
    Variables all = variables_of(trigger.rule->antecedent);
    for (const Guard& guard : trigger.rule->guards) add_variables(guard.goal(), all);
    next_variable_ = all.empty() ? 0 : *all.rbegin() + 1;

    Match match{{}, {"wait(Out0)"}};
    const Term pattern = linear(*trigger.atom, match);
    const std::span<const Step> rest = take_tests(trigger.steps, match);
    const std::string body = go_on(*trigger.rule, rest, match.known, "Why", "Out");
    std::string name = new_name("trigger");
    text_ += fmt::format(
        "{0}(_, _, _, _, Out0, Out) :- Out0 = closed(_, _) | Out = Out0.\n"
        "{0}({1}, Why, Stamp, Table, Out0, Out) :- {2} |\n    {3}.\n"
        "otherwise.\n{0}(_, _, _, _, Out0, Out) :- Out = Out0.\n",
        name, quoted(pattern), fmt::join(match.tests, ", "), body);
    return name;
  }

  const Plan& plan_;
  std::string dispatch_;
  std::string text_;
  std::size_t names_ = 0;
  std::int64_t next_variable_ = 0;
};

}  // namespace

std::string translate(const Plan& plan, const Rules& rules) {
  Translator translator(plan);
  for (const auto& [predicate, shapes] : plan.predicates) {
    if (!predicate.is(rules.start, 0)) translator.add_predicate(predicate, shapes);
  }
  return translator.finish();
}

}  // namespace mgtp::ground
