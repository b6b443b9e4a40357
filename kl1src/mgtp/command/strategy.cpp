#include "command/strategy.hpp"

#include <algorithm>

namespace mgtp {
namespace {

/// How many atoms may wait in the non-ground engine before it drops the heaviest.
constexpr std::int64_t kFirstRoom = 20'000;

}  // namespace

Strategy::Strategy(Problem& problem, const Options& options) {
  const auto every = [&problem](auto test) { return std::ranges::all_of(problem.clauses, test); };
  const bool has_guards = !every([](const Clause& clause) { return clause.guards.empty(); });
  const bool is_horn = every([](const Clause& clause) { return clause.consequent.size() <= 1; });
  const bool is_restricted =
      every([](const Clause& clause) { return unrestricted_variables(clause).empty(); });
  const bool may_choose = options.engine == Options::Engine::Auto;
  const bool may_take_turns = options.models == Options::Models::First;

  if (options.engine == Options::Engine::NonGround && (has_guards || !is_horn)) {
    throw Refusal{"Inappropriate",
                  options.file + ": error: the non-ground engine takes only Horn clauses without guards\n"};
  }
  if (options.engine == Options::Engine::NonGround ||
      (may_choose && is_horn && !has_guards && !is_restricted)) {
    // Working back from the goal too either pays at once or only distracts.
    if (may_choose && may_take_turns) {
      add_horn(1, horn::unit_rules(problem, signature), false);
      attempts.back().args[1] = Term::function("once", {attempts.back().args[1]});
    }
    add_horn(1, horn::forward_rules(problem, signature), true);
    return;
  }

  ground_rules = ground::make_rules(problem);
  plan = ground::make_plan(ground_rules);
  const Term start =
      Term::function("start", {Term::function(ground_rules.start), Term::integer(ground_rules.first_size),
                               Term::integer(ground_rules.small_integer)});
  add(4, Term::function("ground", {start}));
  if (!may_take_turns) return;
  // One endless branch must not hide a finite model in another.
  if (ground_rules.can_grow && ground_rules.can_split && !ground_rules.has_infinite_domain)
    add(1, Term::function("bounded", {start, Term::integer(ground_rules.first_size)}));
  if (may_choose && !has_guards && (ground_rules.can_grow || ground_rules.has_domain)) {
    add_horn(2, horn::unit_rules(problem, signature), false);
    // The ground engine cannot be stopped while it enumerates a level of an infinite domain.
    if (ground_rules.has_infinite_domain) std::ranges::reverse(attempts);
  }
}

void Strategy::add(std::int64_t share, Term attempt) {
  attempts.push_back({Term::Kind::Vector, {}, 0, {Term::integer(share), std::move(attempt)}});
}

void Strategy::add_horn(std::int64_t share, horn::Rules rules, bool is_complete) {
  const Term name = Term::function(
      "rules", {Term::integer(std::ssize(horn_rules)), Term::integer(std::ssize(rules.sides))});
  add(share,
      Term::function("horn", {name, Term::integer(kFirstRoom), Term::function(is_complete ? "yes" : "no")}));
  horn_rules.push_back(std::move(rules));
}

}  // namespace mgtp
