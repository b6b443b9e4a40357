#include "debug/rejection.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "core/image.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/numbers.hpp"
#include "syntax/expr_text.hpp"
#include "syntax/spelling.hpp"

namespace kl1::debug {
namespace {

using syntax::Expr;
using Kind = Expr::Kind;

std::string brief(const Expr& expr) {
  constexpr std::size_t kLongest = 100;
  return syntax::text_of(expr, kLongest);
}

/// One attempt at a clause. Whatever is unbound, or beyond it, is taken to be all right.
class Trial {
 public:
  explicit Trial(Node& node) : node_(node), heap_(node.heap()) {}

  /// Nothing if the head matches.
  std::optional<std::string> try_head(std::span<const Expr> head, std::span<const Term> arguments,
                                      bool is_conditional) {
    for (std::size_t index = 0; index < head.size(); ++index) {
      if (match(head[index], arguments[index])) continue;
      if (repeated_ != nullptr && !is_conditional)
        return "needs " + brief(*repeated_) + " to be the same in both places, but it is " +
               describe(heap_, values_.at(repeated_->integer)) + " and then " + describe(heap_, clashing_);
      return "needs argument " + std::to_string(index + 1) + " to match " + brief(head[index]) +
             ", but it is " + describe(heap_, arguments[index]);
    }
    return std::nullopt;
  }

  std::string try_guard(std::span<const Expr> tests) {
    std::vector<const Expr*> suspects;
    for (const Expr& test : tests) {
      const std::optional<bool> holds = check(test);
      if (holds == false) suspects.clear();
      if (holds != true) suspects.push_back(&test);
      if (holds == false) break;
    }
    std::string text;
    std::map<std::string, std::string> shown;
    for (const Expr* test : suspects) {
      text += (text.empty() ? "" : ", ") + brief(*test);
      add_values(*test, shown);
    }
    for (const char* joint = ", but "; const auto& [name, value] : shown)
      text += std::exchange(joint, " and ") + name + " is " + value;
    return text;
  }

 private:
  void add_values(const Expr& expr, std::map<std::string, std::string>& shown) {
    if (expr.is_variable() && values_.contains(expr.integer))
      shown.emplace(brief(expr), describe(heap_, values_[expr.integer]));
    for (const Expr& part : expr.args) add_values(part, shown);
  }

  bool differ(Term left, Term right) {
    bool same = false;
    return kl1::match(heap_, left, right, same).is_done() && !same;
  }

  bool match(const Expr& pattern, Term term) {
    term = term.deref();
    if (pattern.is_variable()) {
      const auto [entry, is_new] = values_.try_emplace(pattern.integer, term);
      if (is_new || !differ(entry->second, term)) return true;
      repeated_ = &pattern;
      clashing_ = term;
      return false;
    }
    if (term.is_variable() || (term.is_object() && pattern.is_compound("#", 2))) return true;
    if (pattern.kind == Kind::List) {
      for (const Expr& element : std::span(pattern.args).first(pattern.args.size() - 1)) {
        if (!term.is_list()) return term.is_variable();
        if (!match(element, term.head())) return false;
        term = term.tail().deref();
      }
      return match(pattern.args.back(), term);
    }
    if (pattern.args.empty()) return !differ(*build(pattern), term);
    const bool is_vector_pattern = pattern.kind == Kind::Vector;
    if (is_vector_pattern ? !is_vector(term) : !term.is(Functor(pattern.text, pattern.args.size())))
      return false;
    const std::span<const Term> shared = is_vector_pattern ? vector_elements(heap_, term) : term.arguments();
    const std::vector<Term> parts(shared.begin(), shared.end());
    return std::ranges::equal(pattern.args, parts,
                              [this](const Expr& part, Term value) { return match(part, value); });
  }

  /// Nothing if a variable has no value yet.
  std::optional<Term> build(const Expr& expr) {
    std::vector<Term> parts;
    for (const Expr& part : expr.args) {
      const std::optional<Term> built = build(part);
      if (!built) return std::nullopt;
      parts.push_back(*built);
    }
    switch (expr.kind) {
      case Kind::Variable:
        return values_.contains(expr.integer) ? std::optional(values_[expr.integer].deref()) : std::nullopt;
      case Kind::Integer: return Term::integer(expr.integer);
      case Kind::Float: return heap_.real(expr.real);
      case Kind::String: return make_string(heap_, expr.text);
      case Kind::Vector: return make_vector(heap_, parts);
      case Kind::List: return heap_.list(std::span(parts).first(parts.size() - 1), parts.back());
      default: return heap_.compound(Atom::named(expr.text), parts);
    }
  }

  /// Throws Fault if an operand is wrong.
  std::optional<Term> evaluate(const Expr& expr, Number type) {
    const auto* const known = std::ranges::find_if(kOperators, [&](const OperatorInfo& op) {
      return expr.is_compound(op.name, op.arity) && op.result == type;
    });
    if (known == kOperators.end()) {
      const std::optional<Term> leaf = build(expr);
      if (!leaf || leaf->is_variable()) return std::nullopt;
      if (type == Number::Integer ? !leaf->is_integer() : !leaf->is_float()) throw Fault("");
      return leaf;
    }
    const std::optional<Term> left = evaluate(expr.args.front(), known->operands);
    const std::optional<Term> right = known->arity == 2 ? evaluate(expr.args.back(), known->operands) : left;
    if (!left || !right) return std::nullopt;
    return apply_operator(heap_, static_cast<Operator>(known - kOperators.begin()), *left, *right);
  }

  static std::optional<bool> relate(std::string_view name, double order) {
    if (name == "<" || name == ">=") return name == "<" ? order < 0 : order >= 0;
    if (name == ">" || name == "=<") return name == ">" ? order > 0 : order <= 0;
    if (name == "=:=" || name == "=\\=") return (order == 0) == (name == "=:=");
    return std::nullopt;
  }

  std::optional<bool> check_numbers(const Expr& test, std::string_view name, Number type) try {
    const std::optional<Term> right = evaluate(test.args[1], type);
    if (name == ":=") return right ? std::optional(match(test.args[0], *right)) : std::nullopt;
    const std::optional<Term> left = evaluate(test.args[0], type);
    if (!left || !right) return std::nullopt;
    return relate(name, type == Number::Float
                            ? left->as_float() - right->as_float()
                            : static_cast<double>(left->as_integer() - right->as_integer()));
  } catch (const Fault&) {
    return false;
  }

  /// For the result of a guard helper.
  std::optional<bool> match_result(const Expr& pattern, Word result) {
    if (result == abi::kGuardFailed) return false;
    return Term::from_bits(result).is_goal() ? std::nullopt
                                             : std::optional(match(pattern, Term::from_bits(result)));
  }

  std::optional<bool> check(const Expr& test) {
    if (test.args.empty()) return std::nullopt;
    const std::string_view name = test.text;
    const std::string_view plain = name.substr(name.starts_with('$') ? 1 : 0);
    if (test.args.size() == 2 && (plain == ":=" || relate(plain, 0)))
      return check_numbers(test, plain, plain == name ? Number::Integer : Number::Float);
    const std::optional<Term> first = build(test.args[0]);
    const std::optional<Term> second = build(test.args[test.args.size() > 1 ? 1 : 0]);
    if (test.is_compound("=", 2) && (first || second))
      return first ? match(test.args[1], *first) : match(test.args[0], *second);
    if (!first || first->is_variable()) return std::nullopt;
    if (test.args.size() == 1) return check_type(name, *first);
    if (test.is_compound("vector", 2))
      return match_result(test.args[1], kl1_vector_size(&node_, first->bits()));
    if (!second || second->is_variable()) return std::nullopt;
    if (test.is_compound("vector_element", 3) && second->is_integer())
      return match_result(test.args[2], kl1_vector_element(&node_, first->bits(), second->bits()));
    if (test.is_compound("\\=", 2))
      return kl1_differ(&node_, first->bits(), second->bits()) != abi::kGuardFailed;
    std::int64_t order = 0;
    if (!name.starts_with('@') || !compare(heap_, *first, *second, order).is_done()) return std::nullopt;
    return relate(name.substr(1), static_cast<double>(order));
  }

  static std::optional<bool> check_type(std::string_view name, Term term) {
    const std::map<std::string_view, bool> types{{"wait", true},
                                                 {"integer", term.is_integer()},
                                                 {"atom", term.is_atom()},
                                                 {"atomic", term.is_atomic()},
                                                 {"float", term.is_float()},
                                                 {"list", term.is_list()},
                                                 {"vector", is_vector(term)},
                                                 {"string", is_string(term)}};
    return types.contains(name) ? std::optional(types.at(name)) : std::nullopt;
  }

  Node& node_;
  Heap& heap_;
  std::map<std::int64_t, Term> values_;
  const Expr* repeated_ = nullptr;
  Term clashing_;
};

/// What a failed goal's arguments suggest, or nothing.
std::string likely_slip(Heap& heap, const std::vector<image::Clause>& clauses,
                        std::span<const Term> arguments) {
  const auto first_message = [](const Expr& pattern) -> const Expr& {
    return pattern.kind == Kind::List ? pattern.args[0] : pattern;
  };
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    Term term = arguments[index].deref();
    if (term.is_list()) term = term.head().deref();
    std::vector<std::string_view> names;
    for (const image::Clause& clause : clauses) {
      if (const Expr& pattern = first_message(clause.head[index]); pattern.is_callable())
        names.push_back(pattern.text);
    }
    if (is_string(term) && std::ranges::count(names, string_bytes(heap, term)) > 0)
      return "a string is not an atom; leave out the double quotes";
    if (!term.is_atom() && !term.is_compound()) continue;
    const std::string_view name = term.is_atom() ? term.as_atom().name() : term.functor().name().name();
    if (std::ranges::count(names, name) > 0) continue;
    if (term.is_compound() && name.size() == 1 &&
        std::string_view("+-*/").find(name) != std::string_view::npos &&
        term.arguments().back().deref().is_integer())
      return "= and a call do not evaluate an expression; use := or ~(...)";
    if (const auto meant = syntax::nearest(name, names); meant && name.size() > 2)
      return "did you mean " + syntax::quote_atom(*meant) + '?';
  }
  return "";
}

std::string explain(Node& node, const image::Clause& clause, std::span<const Term> arguments,
                    bool is_conditional) {
  constexpr std::size_t kMostAlternatives = 4;
  Trial head(node);
  if (std::optional<std::string> mismatch = head.try_head(clause.head, arguments, is_conditional))
    return *mismatch;
  std::string text;
  for (const std::vector<Expr>& tests :
       std::span(clause.guards).first(std::min(clause.guards.size(), kMostAlternatives)))
    text += (text.empty() ? "needs " : "; or ") + Trial(head).try_guard(tests);
  return text;
}

}  // namespace

std::string explain_rejection(Node& node, const Predicate& predicate, std::span<const Term> arguments) {
  constexpr std::size_t kMostClauses = image::kMostExplainedClauses;
  const std::vector<image::Clause> clauses = image::decode_clauses(predicate.clauses);
  const bool is_conditional = predicate.is_conditional();
  const std::string noun = is_conditional ? "case" : "clause";
  std::string notes;
  for (std::size_t index = 0; index < std::min(clauses.size(), kMostClauses); ++index) {
    const image::Clause& clause = clauses[index];
    notes += SourcePlace{predicate.place.file, clause.position.line, clause.position.column}.prefix() +
             "note: " + noun + ' ' + std::to_string(index + 1) + ' ' +
             explain(node, clause, arguments, is_conditional) + '\n';
  }
  if (clauses.size() > kMostClauses) notes += "note: nor do the " + noun + "s after those match\n";
  if (const std::string slip = likely_slip(node.heap(), clauses, arguments); !slip.empty())
    return notes + "help: " + slip + '\n';
  return notes + (is_conditional
                      ? "help: add a case for these values, or end with '; otherwise ; true -> ...'\n"
                      : "help: add a clause for this goal, perhaps after 'otherwise.', or mend its caller\n");
}

std::string advice_for(std::string_view why) {
  static constexpr auto kAdvice = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"the terms differ", "a variable is bound once, so use a new one; to compare, test in a guard"},
      {" does not match ", "a result needs a new variable, since one that has a value cannot change"},
      {"division by zero", "test the divisor in a guard first"},
      {"is not an integer",
       "evaluate an expression with := or ~(...) before passing it, and check the arguments' order"},
      {"is not a float", "write floats with a point, as in 1.0"},
      {"is not a string", "a string is written in double quotes"},
      {"is not a list", "a list or a stream is [Head|Tail], and ends with []"},
      {"neither a node", "nodes are numbered from 0, and current_node(_, Count) gives how many there are"},
      {"out of range", "vectors and strings count from 0, and a functor's arguments from 1"},
      {"the heap is full", "look for a recursion with no end, or a stream whose start is kept"},
  });
  for (const auto& [symptom, advice] : kAdvice) {
    if (why.find(symptom) != std::string_view::npos && why.find("; ") == std::string_view::npos)
      return "help: " + std::string(advice) + '\n';
  }
  return "";
}

}  // namespace kl1::debug
