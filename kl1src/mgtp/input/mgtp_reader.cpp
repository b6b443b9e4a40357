// Reads MGTP's own clauses, with KL1's reader.
#include <algorithm>
#include <bit>
#include <utility>

#include "input/readers.hpp"
#include "syntax/reader.hpp"
#include "syntax/spelling.hpp"

namespace mgtp {
namespace {

using kl1::syntax::Expr;

struct Mistake {
  kl1::syntax::Position position;
  std::string message;
  bool is_unsupported = false;
};

/// The operands of a chain of one operator.
std::vector<const Expr*> operands(const Expr& expr, std::string_view connective) {
  std::vector<const Expr*> parts;
  for (std::vector<const Expr*> stack{&expr}; !stack.empty();) {
    const Expr* const part = stack.back();
    stack.pop_back();
    if (part->is_compound(connective, 2)) {
      stack.insert(stack.end(), {&part->args[1], part->args.data()});
    } else {
      parts.push_back(part);
    }
  }
  return parts;
}

bool is_braced(const Expr& expr) {
  return expr.kind == Expr::Kind::Vector && expr.args.size() == 1 && expr.args[0].kind == Expr::Kind::Vector;
}

void reserve_names(const Expr& expr, Problem& problem) {
  if (expr.is_callable()) problem.reserve(expr.text);
  for (const Expr& part : expr.args) reserve_names(part, problem);
}

/// Turns one written clause into plain ones. It throws Mistake.
class ClauseReader {
 public:
  ClauseReader(Problem& problem, std::string source) : problem_(problem), source_(std::move(source)) {}

  void read(const Expr& clause) {
    if (!clause.is_compound("-->", 2)) {
      throw Mistake{clause.position, clause.is_compound(":-", 2) || clause.is_compound("->", 2)
                                         ? "a clause is written 'Antecedent --> Consequent'"
                                         : "this clause has no '-->'; a fact is written 'true --> Atom'"};
    }
    std::vector<Clause> heads(1);
    for (const Expr* part : operands(clause.args[0], ",")) add_condition(*part, heads);
    // '->' binds more tightly than ';', so the goals are found in the first case.
    std::vector<const Expr*> cases = operands(clause.args[1], ";");
    if (cases[0]->is_compound("->", 2) && is_braced(cases[0]->args[0])) {
      add_condition(cases[0]->args[0], heads);
      cases[0] = &cases[0]->args[1];
    }
    for (const Clause& head : heads) {
      check_inputs(head);
      conclude(head, cases);
    }
  }

 private:
  static constexpr std::size_t kMostAlternatives = 4096;

  Term term(const Expr& expr) {
    Terms parts;
    parts.reserve(expr.args.size());
    for (const Expr& part : expr.args) parts.push_back(term(part));
    switch (expr.kind) {
      case Expr::Kind::Variable: return variable(expr);
      case Expr::Kind::Integer: return Term::integer(expr.integer);
      case Expr::Kind::Float: return {Term::Kind::Float, {}, std::bit_cast<std::int64_t>(expr.real)};
      case Expr::Kind::String: return {Term::Kind::String, kl1::Atom::named(expr.text)};
      case Expr::Kind::Vector: return {Term::Kind::Vector, {}, 0, std::move(parts)};
      case Expr::Kind::List: {
        if (parts.size() > kl1::syntax::kMaxNesting)
          throw Mistake{expr.position, "a list may have at most 10,000 elements", true};
        Term tail = std::move(parts.back());
        parts.pop_back();
        return Term::list(std::move(parts), std::move(tail));
      }
      default: return Term::function(expr.text, std::move(parts));
    }
  }

  Term variable(const Expr& expr) {
    const auto is_same = [&expr](const Expr* other) {
      return other == &expr || (other->text == expr.text && expr.text != "_");
    };
    const std::int64_t number = std::ranges::find_if(variables_, is_same) - variables_.begin();
    if (number == std::ssize(variables_)) variables_.push_back(&expr);
    return Term::variable(number);
  }

  Term atom(const Expr& expr) {
    if (expr.is_compound("not", 1)) return problem_.negative(atom(expr.args[0]));
    if (is_braced(expr))
      throw Mistake{expr.position, "guards go in the antecedent, or start the consequent as '{{Goals}} ->'"};
    if (!expr.is_callable()) throw Mistake{expr.position, "an atom such as p or p(X) is expected here"};
    for (const std::string_view connective : {",", ";", "|", "->", "-->", ":-"}) {
      if (expr.is_compound(connective, 2))
        throw Mistake{expr.position, "'" + expr.text + "' cannot be used here; an atom is expected"};
    }
    if (expr.is_atom("true") || expr.is_atom("false"))
      throw Mistake{expr.position, "'" + expr.text + "' cannot be used here; an atom is expected"};
    Term result = term(expr);
    if (Guard::from_goal(result) &&
        std::string_view(R"(<>=\:@$)").find(expr.text[0]) != std::string_view::npos)
      throw Mistake{expr.position, "the test '" + expr.text + "' belongs between {{ and }}"};
    return result;
  }

  /// `heads` are the alternatives that ';' in the guards so far has left.
  void add_condition(const Expr& expr, std::vector<Clause>& heads) {
    if (is_braced(expr)) {
      for (const Expr& test : expr.args[0].args) add_test(test, heads);
    } else if (expr.is_atom("false")) {
      heads.clear();
    } else if (!expr.is_atom("true")) {
      const Term condition = atom(expr);
      for (Clause& head : heads) head.antecedent.push_back(condition);
    }
  }

  void add_test(const Expr& expr, std::vector<Clause>& heads) {
    if (expr.is_compound(",", 2)) {
      for (const Expr& part : expr.args) add_test(part, heads);
    } else if (expr.is_compound(";", 2)) {
      std::vector<Clause> others = heads;
      add_test(expr.args[0], heads);
      add_test(expr.args[1], others);
      heads.insert(heads.end(), others.begin(), others.end());
      if (heads.size() > kMostAlternatives)
        throw Mistake{expr.position, "the guards have more than 4,096 combinations of alternatives", true};
    } else if (!expr.is_atom("true")) {
      const Guard test = guard(expr);
      for (Clause& head : heads) head.guards.push_back(test);
    }
  }

  Guard guard(const Expr& expr) {
    const std::optional<Guard> test = Guard::from_goal(term(expr));
    if (!test) {
      const auto meant = kl1::syntax::nearest(expr.text, Guard::names());
      throw Mistake{expr.position,
                    kl1::syntax::quote_atom(expr.text) + '/' + std::to_string(expr.args.size()) +
                        " is not a guard test" +
                        (meant && *meant != expr.text ? "; did you mean " + std::string(*meant) + '?' : ""),
                    true};
    }
    if (const Term* bad = test->bad_operand()) {
      throw Mistake{expr.position,
                    (bad->args.empty() ? kl1_text(*bad) : kl1::syntax::quote_atom(bad->name.name())) +
                        " cannot be evaluated in this test",
                    true};
    }
    return *test;
  }

  void check_inputs(const Clause& head) const {
    std::vector<Guard> waiting = head.guards;
    Variables known = variables_of(head.antecedent);
    take_ready(waiting, known);
    for (const Guard& test : waiting) {
      for (const std::int64_t number : variables_of(test.inputs)) {
        const Expr& use = *variables_[static_cast<std::size_t>(number)];
        if (!known.contains(number))
          throw Mistake{use.position,
                        "a guard needs " + use.text + ", but no atom of the antecedent gives it a value",
                        true};
      }
    }
  }

  void conclude(Clause clause, const std::vector<const Expr*>& cases) {
    if (cases.size() == 1 && cases[0]->is_compound(",", 2)) {
      for (const Expr* part : operands(*cases[0], ",")) conclude(clause, operands(*part, ";"));
      return;
    }
    if (std::ranges::any_of(cases, [](const Expr* each) { return each->is_atom("true"); })) return;
    for (const Expr* each : cases) {
      if (!each->is_atom("false")) clause.consequent.push_back(name(*each));
    }
    add(std::move(clause));
  }

  /// An atom that is in a model exactly when the formula holds there.
  Term name(const Expr& formula) {
    const bool is_conjunction = formula.is_compound(",", 2);
    if (!is_conjunction && !formula.is_compound(";", 2)) return atom(formula);
    Terms parts;
    for (const Expr* part : operands(formula, formula.text)) parts.push_back(name(*part));
    Term whole = Term::function(problem_.hidden("case"), as_terms(variables_of(parts)));
    for (const Term& part : parts)
      add(is_conjunction ? Clause{{whole}, {part}} : Clause{{part}, {whole}}, true);
    add(is_conjunction ? Clause{parts, {whole}} : Clause{{whole}, parts}, true);
    return whole;
  }

  void add(Clause clause, bool is_definition = false) {
    clause.role = is_definition ? "definition" : "axiom";
    clause.source = is_definition ? "introduced(definition)" : source_;
    // A part of a disjunction may lack some of its variables. Then it cannot say which instance holds.
    if (!is_definition || unrestricted_variables(clause).empty())
      problem_.clauses.push_back(std::move(clause));
  }

  Problem& problem_;
  std::string source_;
  std::vector<const Expr*> variables_;
};

}  // namespace

Problem read_mgtp(const kl1::syntax::SourceFile& file) {
  kl1::syntax::Diagnostics diagnostics;
  const std::vector<Expr> clauses = kl1::syntax::read_source(file, diagnostics);
  bool is_malformed = diagnostics.has_errors();
  Problem problem;
  problem.negation = kl1::Atom::named("not");
  for (const Expr& clause : clauses) reserve_names(clause, problem);
  for (const Expr& clause : clauses) {
    try {
      ClauseReader(problem, file_source(file.path(), "line_" + std::to_string(clause.position.line)))
          .read(clause);
    } catch (Mistake& mistake) {
      diagnostics.error(file, mistake.position, std::move(mistake.message));
      is_malformed |= !mistake.is_unsupported;
    }
  }
  if (diagnostics.has_errors())
    throw Refusal{is_malformed ? "SyntaxError" : "Inappropriate", diagnostics.render()};
  return problem;
}

}  // namespace mgtp
