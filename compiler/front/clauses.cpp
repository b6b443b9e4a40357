// Takes a clause apart into normal form. A conditional becomes a predicate of its own:
//
//   p(X, Y) :- ( X > 0 -> Y = a ; otherwise ; true -> Y = b ).
// =>
//   p(X, Y) :- 'p$1'(X, Y).     'p$1'(X, Y) :- X > 0 | Y = a.   otherwise.   'p$1'(X, Y) :- Y = b.
#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "front/rewriting.hpp"
#include "front/synonyms.hpp"
#include "kl1/abi.hpp"

namespace kl1::front {
namespace {

using Conjunction = std::vector<Expr>;
using Counts = std::unordered_map<std::string, std::size_t>;

void count_variables(const Expr& expr, Counts& counts) {
  for_each_variable(expr, [&counts](const Expr& variable) { ++counts[variable.text]; });
}

void check_arity(std::size_t arity, Position position, std::string_view what) {
  if (arity > abi::kMaxArity)
    throw SourceError{position, fmt::format("{} may have at most {} arguments", what, abi::kMaxArity)};
}

class ClauseBuilder {
 public:
  ClauseBuilder(Program& program, std::size_t predicate) : program_(program), predicate_(predicate) {}

  Clause build(WrittenClause written) {
    check_arity(written.head.args.size(), written.position, "a predicate");
    for (const Expr* part : {&written.head, &written.guard, &written.body})
      count_variables(*part, occurrences_);
    clause_.position = written.position;
    clause_.guards = {extract_expressions(written.head, false, temporaries_)};
    clause_.head = std::move(written.head.args);
    add_guard(written.guard, clause_.guards);
    for (Expr* goal : flatten(written.body, ",")) add_goal(std::move(*goal));
    number_variables();
    return std::move(clause_);
  }

 private:
  /// Multiplies out disjunctions.
  void add_guard(Expr& guard, std::vector<Conjunction>& alternatives) {
    constexpr std::size_t kMostAlternatives = 4096;
    if (guard.is_compound(",", 2)) {
      for (Expr* test : flatten(guard, ",")) add_guard(*test, alternatives);
    } else if (guard.is_compound(";", 2)) {
      const std::vector<Conjunction> before = std::exchange(alternatives, {});
      for (Expr* branch : flatten(guard, ";")) {
        std::vector<Conjunction> extended = before;
        add_guard(*branch, extended);
        std::ranges::move(extended, std::back_inserter(alternatives));
        if (alternatives.size() > kMostAlternatives) {
          throw SourceError{
              guard.position,
              fmt::format("this guard has more than {} combinations of alternatives", kMostAlternatives)};
        }
      }
    } else if (guard.is_compound(":", 2) && guard.args[0].is_atom("builtin")) {
      add_guard(guard.args[1], alternatives);
    } else if (!guard.is_atom("true")) {
      Conjunction tests = extract_expressions(guard, false, temporaries_);
      expand_operator_goal(guard, true);
      expand_guard_synonym(guard);
      tests.push_back(std::move(guard));
      for (Conjunction& alternative : alternatives)
        alternative.insert(alternative.end(), tests.begin(), tests.end());
    }
  }

  void add_goal(Expr written) {
    if (written.is_atom("true")) return;
    if (is_conditional(written)) return add_conditional(std::move(written));
    if (written.is_compound("|", 2)) {
      throw SourceError{written.position,
                        "a clause has only one '|'; a conditional is written ( Guard -> Body ; ... )"};
    }
    Goal goal{.position = written.position};
    std::vector<Expr> pragmas;
    peel(written, goal.callee.module, pragmas);
    const bool is_built_in = goal.callee.module.empty() || goal.callee.module == "builtin";
    if (is_built_in) expand_operator_goal(written, false);
    const bool is_inline = is_built_in && (written.is_compound("=", 2) || written.is_compound(":=", 2) ||
                                           written.is_compound("$:=", 2));
    const bool is_group = written.is_compound(",", 2) || is_conditional(written) || written.is_atom("true");
    if (pragmas.size() > 1 || (!pragmas.empty() && (is_inline || is_group || is_any_node(pragmas[0]))))
      return add_placed(std::move(written), goal, std::move(pragmas));
    if (is_group) throw SourceError{written.position, "a module name applies to one goal"};

    if (!pragmas.empty()) written.args.push_back(std::move(pragmas[0]));
    for (Expr& computation : extract_expressions(written, true, temporaries_))
      add_goal(std::move(computation));
    if (!pragmas.empty()) {
      goal.pragma = parse_pragma(std::move(written.args.back()));
      written.args.pop_back();
    }
    if (is_inline) goal.kind = written.text == "=" ? Goal::Kind::Unify : Goal::Kind::Arithmetic;
    goal.callee.name = std::move(written.text);
    goal.args = std::move(written.args);
    if (goal.callee.module == "generic") name_generic(goal);
    goal.callee.arity = goal.args.size();
    check_arity(goal.callee.arity, goal.position, "a goal");
    clause_.body.push_back(std::move(goal));
  }

  /// Strips the module and pragmas, the outermost pragma first. `builtin#Goal` is `builtin:Goal`.
  static void peel(Expr& goal, std::string& module, std::vector<Expr>& pragmas) {
    while (goal.is_compound(":", 2) || goal.is_compound("@", 2) ||
           (goal.is_compound("#", 2) && goal.args[0].is_atom("builtin"))) {
      const bool is_pragma = goal.text == "@";
      if (is_pragma) {
        pragmas.push_back(std::move(goal.args[1]));
      } else if (goal.args[0].kind == Expr::Kind::Atom) {
        module = goal.args[0].text;
      } else {
        throw SourceError{goal.position,
                          "a module name must be an atom; to choose one at run time, use a predicate object"};
      }
      Expr inner = std::move(goal.args[is_pragma ? 0 : 1]);
      goal = std::move(inner);
    }
    if (goal.is_variable()) {
      throw SourceError{goal.position,
                        "a variable cannot be a goal; to call a predicate object, use generic:call"};
    }
    if (!goal.is_callable()) throw SourceError{goal.position, "a goal must be an atom or a functor"};
  }

  static bool is_any_node(const Expr& pragma) {
    return pragma.is_compound("node", 1) && pragma.args[0].is_atom("any");
  }

  static Pragma parse_pragma(Expr pragma) {
    if (pragma.is_atom("lower_priority")) return {"@lower_priority", make_integer(1, pragma.position)};
    if (!pragma.is_compound("priority", 1) && !pragma.is_compound("lower_priority", 1) &&
        !pragma.is_compound("node", 1)) {
      throw SourceError{pragma.position,
                        "unknown pragma; a goal may have @priority(P), @lower_priority, @lower_priority(D), "
                        "@node(N) or @node(any)"};
    }
    return {'@' + pragma.text, std::move(pragma.args[0])};
  }

  static void name_generic(Goal& goal) {
    if (goal.args.empty()) throw SourceError{goal.position, "a method needs an object as its first argument"};
    if (goal.callee.name != "new") return;
    if (goal.args[0].kind != Expr::Kind::Atom)
      throw SourceError{goal.args[0].position, "the class in generic:new must be an atom"};
    goal.callee = {"new", goal.args[0].text};
    goal.args.erase(goal.args.begin());
  }

  /// What cannot take a pragma itself goes in a predicate that can.
  void add_placed(Expr written, const Goal& goal, std::vector<Expr> pragmas) {
    const Position at = goal.position;
    for (; pragmas.size() > 1; pragmas.pop_back())
      written = make_compound("@", at, std::move(written), std::move(pragmas.back()));
    if (!goal.callee.module.empty())
      written = make_compound(":", at, make_atom(goal.callee.module, at), std::move(written));
    const std::size_t lifted = program_.predicates.size();
    Expr call = lift(make_compound("->", at, make_atom("true", at), std::move(written)));
    // Such a goal is an ordinary call. Only if it is put off can another node take it.
    program_.predicates[lifted].is_movable = is_any_node(pragmas[0]);
    if (is_any_node(pragmas[0])) return add_goal(std::move(call));
    add_goal(make_compound("@", at, std::move(call), std::move(pragmas[0])));
  }

  void add_conditional(Expr conditional) { add_goal(lift(std::move(conditional))); }

  /// Makes a predicate of a conditional, and gives the call to it.
  Expr lift(Expr conditional) {
    const Position at = conditional.position;
    const std::size_t lifted = program_.predicates.size();
    const Name parent = program_.predicates[predicate_].name;
    Expr call = make_atom(
        fmt::format("{}${}:{}", parent.name.substr(0, parent.name.find('$', 1)), at.line, lifted), at);
    Counts inside;
    count_variables(conditional, inside);
    for_each_variable(conditional, [&](const Expr& variable) {
      const auto count = inside.extract(variable.text);
      if (count && variable.text != "_" && count.mapped() < occurrences_[variable.text])
        call.args.push_back(variable);
    });
    check_arity(call.args.size(), at, "a conditional shares variables with its clause as arguments, and");
    if (!call.args.empty()) call.kind = Expr::Kind::Compound;
    program_.predicates.push_back(
        {{parent.module, call.text, call.args.size()}, program_.predicates[predicate_].file, at});

    bool follows_otherwise = false;
    for (Expr* branch : flatten(conditional, ";")) {
      if (branch->is_atom("otherwise") || branch->is_atom("alternatively")) {
        follows_otherwise |= branch->text == "otherwise";
      } else if (branch->is_compound("->", 2)) {
        add_clause(program_, lifted,
                   {branch->position, call, std::move(branch->args[0]), std::move(branch->args[1])},
                   std::exchange(follows_otherwise, false));
      } else {
        throw SourceError{branch->position,
                          "each branch of a conditional is written Guard -> Body; for the last resort write "
                          "; otherwise ; true -> Body"};
      }
    }
    return call;
  }

  void number_variables() {
    std::unordered_map<std::string, std::size_t> numbers;
    const auto number = [&](Expr& variable) {
      const std::size_t next = clause_.variables;
      const std::size_t own =
          variable.text == "_" ? next : numbers.try_emplace(variable.text, next).first->second;
      if (own == next) ++clause_.variables;
      variable.integer = static_cast<std::int64_t>(own);
    };
    for (Expr& pattern : clause_.head) for_each_variable(pattern, number);
    for (Conjunction& guard : clause_.guards) {
      for (Expr& test : guard) for_each_variable(test, number);
    }
    for (Goal& goal : clause_.body) {
      for (Expr& argument : goal.args) for_each_variable(argument, number);
      if (goal.pragma) for_each_variable(goal.pragma->argument, number);
    }
  }

  Program& program_;
  std::size_t predicate_;
  Clause clause_;
  Counts occurrences_;
  std::size_t temporaries_ = 0;
};

}  // namespace

void add_clause(Program& program, std::size_t predicate, WrittenClause clause, bool follows_otherwise) {
  Clause built = ClauseBuilder(program, predicate).build(std::move(clause));
  built.follows_otherwise = follows_otherwise;
  program.predicates[predicate].clauses.push_back(std::move(built));
}

}  // namespace kl1::front
