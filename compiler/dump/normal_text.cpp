#include "dump/normal_text.hpp"

#include <fmt/format.h>

#include <utility>

#include "dump/term_text.hpp"
#include "front/rewriting.hpp"
#include "syntax/spelling.hpp"

namespace kl1::dump {
namespace {

using front::Expr;

Expr callable(const std::string& name, std::vector<Expr> args) {
  return {
      .kind = args.empty() ? Expr::Kind::Atom : Expr::Kind::Compound, .text = name, .args = std::move(args)};
}

/// The goal as it would be written in `module`.
Expr written_goal(const front::Goal& goal, const std::string& module) {
  front::Name callee = goal.callee;
  std::vector<Expr> args = goal.args;
  if (callee.module == "new") {
    args.insert(args.begin(), callable(callee.name, {}));
    callee = {"generic", "new"};
  }
  Expr call = callable(callee.name, std::move(args));
  if (goal.pragma) {
    call = front::make_compound("@", goal.position, std::move(call),
                                callable(goal.pragma->name.substr(1), {goal.pragma->argument}));
  }
  if (goal.kind != front::Goal::Kind::Call || callee.module == module) return call;
  return front::make_compound(":", goal.position, callable(callee.module, {}), std::move(call));
}

/// Empty if there is no test.
std::string guard_text(const front::Clause& clause, std::span<const std::string> names) {
  if (clause.guards.size() == 1 && clause.guards[0].empty()) return "";
  std::vector<std::string> alternatives;
  for (const std::vector<Expr>& guard : clause.guards) {
    std::vector<std::string> tests;
    tests.reserve(guard.size());
    for (const Expr& test : guard) tests.push_back(term_text(test, names));
    alternatives.push_back(tests.empty() ? "true" : fmt::to_string(fmt::join(tests, ", ")));
  }
  if (alternatives.size() == 1) return fmt::format(" {} |", alternatives[0]);
  return fmt::format(" ( {} ) |", fmt::join(alternatives, " ; "));
}

std::string clause_text(const front::Name& name, const front::Clause& clause) {
  const std::vector<std::string> names = variable_names(clause);
  const std::string head = term_text(callable(name.name, clause.head), names);
  const std::string guard = guard_text(clause, names);
  if (clause.body.empty()) return guard.empty() ? head + ".\n" : fmt::format("{} :-{} true.\n", head, guard);
  std::vector<std::string> goals;
  goals.reserve(clause.body.size());
  for (const front::Goal& goal : clause.body)
    goals.push_back(term_text(written_goal(goal, name.module), names));
  return fmt::format("{} :-{}\n    {}.\n", head, guard, fmt::join(goals, ",\n    "));
}

}  // namespace

std::string normal_text(const front::Program& program) {
  std::vector<std::string> paragraphs;
  paragraphs.reserve(program.inline_preludes.size() + program.predicates.size());
  for (const front::InlinePrelude& prelude : program.inline_preludes)
    paragraphs.push_back(fmt::format(":- inline:{}.\n", escaped(syntax::quote_string(prelude.code.text))));
  const std::string* module = nullptr;
  for (const front::Predicate& predicate : program.predicates) {
    if (module == nullptr || *module != predicate.name.module)
      paragraphs.push_back(
          fmt::format(":- module {}.\n", escaped(syntax::quote_atom(predicate.name.module))));
    module = &predicate.name.module;
    std::string& text =
        paragraphs.emplace_back(predicate.is_movable ? "% Its calls stand for goals with @node(any).\n" : "");
    for (const front::Clause& clause : predicate.clauses) {
      if (clause.follows_otherwise) text += "otherwise.\n";
      text += clause_text(predicate.name, clause);
    }
  }
  return fmt::to_string(fmt::join(paragraphs, "\n"));
}

}  // namespace kl1::dump
