// Notations that stand for other terms or goals.
//
//   #"a"  #[97]  16#"ff"  key#lf  string#"s"   =>   97  97  255  10  "s"
//   p(~(N + 1))                                =>   T := N + 1, p(T)
//   p(module#m), in a body                     =>   generic:new(module, T, m), p(T)
//   add(A, B, C)                               =>   C := A + B
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "core/term/arithmetic.hpp"
#include "front/rewriting.hpp"
#include "kl1/term.hpp"
#include "syntax/spelling.hpp"

namespace kl1::front {
namespace {

std::int64_t based_integer(const Expr& base, const Expr& digits) {
  constexpr int kLargestBase = 36;
  if (base.integer < 1 || base.integer > kLargestBase)
    throw SourceError{base.position, "a base must be from 1 to 36"};
  if (base.integer == 1) {
    if (digits.text.empty() || digits.text.find_first_not_of("01") != std::string::npos)
      throw SourceError{digits.position, "these are not digits of base 1"};
    return std::ranges::count(digits.text, '1');
  }
  std::int64_t value = 0;
  const char* const end = digits.text.data() + digits.text.size();
  const auto parsed = std::from_chars(digits.text.data(), end, value, static_cast<int>(base.integer));
  if (parsed.ptr != end || digits.text.empty()) {
    throw SourceError{digits.position, fmt::format("these are not digits of base {}", base.integer)};
  }
  if (parsed.ec != std::errc() || value > Term::kMaxInteger || value < Term::kMinInteger) {
    throw SourceError{digits.position, "this integer does not fit in 60 bits"};
  }
  return value;
}

std::optional<Expr> hash_notation(Expr& expr) {
  const bool is_character =
      expr.is_compound("#", 1) || (expr.is_compound("#", 2) && expr.args[0].is_atom("c"));
  if (is_character && expr.args.back().kind == Expr::Kind::String && expr.args.back().text.size() == 1) {
    return make_integer(static_cast<unsigned char>(expr.args.back().text[0]), expr.position);
  }
  if (expr.is_compound("#", 1) && expr.args[0].kind == Expr::Kind::List) {
    const std::vector<Expr>& cell = expr.args[0].args;
    if (cell.size() == 2 && cell[0].kind == Expr::Kind::Integer && cell[1].is_atom("[]"))
      return make_integer(cell[0].integer, expr.position);
  }
  if (!expr.is_compound("#", 2)) return std::nullopt;
  const Expr& kind = expr.args[0];
  Expr& operand = expr.args[1];
  if (operand.kind == Expr::Kind::String && kind.is_atom("string")) return std::move(operand);
  if (operand.kind == Expr::Kind::String && kind.kind == Expr::Kind::Integer) {
    const Expr base = make_integer(std::abs(kind.integer), kind.position);
    return make_integer(based_integer(base, operand) * (kind.integer < 0 ? -1 : 1), expr.position);
  }
  if (kind.is_atom("key") && (operand.is_atom("lf") || operand.is_atom("cr"))) {
    return make_integer(operand.text == "lf" ? '\n' : '\r', expr.position);
  }
  return std::nullopt;
}

/// Later stages give `predicate#(...)` its meaning. A compound has no other use for its `integer`.
void keep_as_data(Expr& expr, bool with_parts) {
  if (expr.is_compound("#", 2)) expr.integer = 1;
  for (Expr& part : with_parts ? expr.args : std::span<Expr>()) keep_as_data(part, true);
}

/// ``(T) is T untouched, and `(T) is T with only its parts expanded.
void extract(Expr& expr, bool in_body, std::vector<Expr>& goals, std::size_t& temporaries) {
  const bool is_quoted = expr.is_compound("``", 1);
  const bool is_top_quoted = expr.is_compound("`", 1);
  if (is_quoted || is_top_quoted) expr = Expr(std::move(expr.args[0]));
  if (is_quoted || is_top_quoted) keep_as_data(expr, is_quoted);
  if (is_quoted) return;
  for (Expr& part : expr.args) extract(part, in_body, goals, temporaries);
  if (is_top_quoted) return;
  const bool is_module = in_body && expr.is_compound("#", 2) && expr.args[0].is_atom("module") &&
                         expr.args[1].kind == Expr::Kind::Atom;
  if (!is_module && !expr.is_compound("~", 1) && !expr.is_compound("$~", 1)) return;
  const Position at = expr.position;
  const Expr result = make_variable(fmt::format("~{}", ++temporaries), at);
  goals.push_back(is_module
                      ? make_method_call(make_compound("new", at, expr.args[0], result, expr.args[1]))
                      : make_compound(expr.text == "~" ? ":=" : "$:=", at, result, std::move(expr.args[0])));
  expr = result;
}

using Spelling = std::pair<std::string_view, Operator>;
constexpr auto kOperatorGoals = std::to_array<Spelling>({{"add", Operator::Add},
                                                         {"subtract", Operator::Subtract},
                                                         {"multiply", Operator::Multiply},
                                                         {"divide", Operator::Divide},
                                                         {"modulo", Operator::Modulo},
                                                         {"and", Operator::And},
                                                         {"or", Operator::Or},
                                                         {"exclusive_or", Operator::Xor},
                                                         {"shift_left", Operator::ShiftLeft},
                                                         {"shift_right", Operator::ShiftRight},
                                                         {"complement", Operator::Complement},
                                                         {"minus", Operator::Negate},
                                                         {"plus", Operator::Plus}});

std::optional<Operator> operator_named(std::string_view name) {
  for (const auto& [spelling, op] : kOperatorGoals) {
    if (spelling == name) return op;
  }
  return std::nullopt;
}

constexpr auto kComparisonGoals =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"equal", "=:="},
                                                                  {"not_equal", "=\\="},
                                                                  {"less_than", "<"},
                                                                  {"greater_than", ">"},
                                                                  {"not_less_than", ">="},
                                                                  {"not_greater_than", "=<"},
                                                                  {"diff", "\\="}});

}  // namespace

std::optional<Name> predicate_constant(const Expr& expr) {
  if (!expr.is_compound("#", 2) || expr.integer != 0 || !expr.args[0].is_atom("predicate") ||
      !expr.args[1].is_compound(":", 2))
    return std::nullopt;
  const Expr& module = expr.args[1].args[0];
  const Expr& rest = expr.args[1].args[1];
  if (module.kind != Expr::Kind::Atom || !rest.is_compound("/", 2) || rest.args[0].kind != Expr::Kind::Atom ||
      rest.args[1].kind != Expr::Kind::Integer || static_cast<Word>(rest.args[1].integer) > abi::kMaxArity) {
    return std::nullopt;
  }
  return Name{module.text, rest.args[0].text, static_cast<std::size_t>(rest.args[1].integer)};
}

std::string indicator(const Name& name) {
  return fmt::format("{}{}/{}", name.module.empty() ? "" : syntax::quote_atom(name.module) + ':',
                     syntax::quote_atom(name.name), name.arity);
}

void expand_constants(Expr& expr, Constants& constants) {
  if (expr.is_variable()) return constants.replace(expr);
  if (expr.is_compound("``", 1)) return;
  if (expr.is_compound("`", 1)) {
    for (Expr& part : expr.args[0].args) expand_constants(part, constants);
    return;
  }
  const bool negates_notation = expr.is_compound("-", 1) && expr.args[0].text == "#";
  for (Expr& part : expr.args) expand_constants(part, constants);
  if (negates_notation && expr.args[0].kind == Expr::Kind::Integer) {
    expr = make_integer(-expr.args[0].integer, expr.position);
  } else if (std::optional<Expr> expansion = hash_notation(expr)) {
    expr = std::move(*expansion);
  }
}

std::vector<Expr> extract_expressions(Expr& goal, bool in_body, std::size_t& temporaries) {
  std::vector<Expr> goals;
  for (Expr& part : goal.args) extract(part, in_body, goals, temporaries);
  return goals;
}

bool is_operator_goal(const Name& name) {
  const std::optional<Operator> op = operator_named(name.name);
  return op && name.arity == info(*op).arity + 1;
}

void expand_operator_goal(Expr& goal, bool in_guard) {
  if (goal.kind != Expr::Kind::Compound) return;
  for (const auto& [name, comparison] : kComparisonGoals) {
    if (in_guard && goal.is_compound(name, 2)) goal.text = comparison;
  }
  // As in KLIC, assigning a lone variable checks nothing.
  if ((goal.is_compound(":=", 2) || goal.is_compound("$:=", 2)) && goal.args[1].is_variable())
    goal.text = "=";
  const std::optional<Operator> op = operator_named(goal.text);
  if (!op || goal.args.size() != info(*op).arity + 1) return;
  Expr result = std::move(goal.args.back());
  goal.args.pop_back();
  goal.text = info(*op).name;
  const Position position = goal.position;
  goal = make_compound(info(*op).result == Number::Integer ? ":=" : "$:=", position, std::move(result),
                       std::move(goal));
}

}  // namespace kl1::front
