// The grammar of terms. Each function fills in the Expr that it is given, to keep stack frames small.
#include "syntax/parser.hpp"

#include <algorithm>
#include <utility>

#include "syntax/limits.hpp"

namespace kl1::syntax {
namespace {

using Kind = Token::Kind;

constexpr std::size_t kUsualElements = 4;

bool can_start_term(const Token& token) {
  if (token.kind == Kind::Punctuation) return token.is('(') || token.is('[') || token.is('{');
  return !token.ends_clause();
}

bool opens_arguments(const Token& token) { return token.is('(') && !token.after_layout; }

bool starts_character_code(const Token& first, const Token& second) {
  return first.is_atom("#") && second.kind == Kind::String;
}

}  // namespace

Parser::Parser(std::string_view text, Position start, const OperatorTable& operators)
    : lexer_(text, start), operators_(operators), token_(lexer_.next()), previous_end_(start) {}

std::variant<Expr, SyntaxError> Parser::read_clause() {
  bracket_ = {};
  recursion_ = 0;
  multiline_quote_.reset();
  const Position start = token_.position;
  const bool looks_like_comment =
      token_.kind == Kind::Atom && (token_.text.starts_with("//") || token_.text == "#");
  try {
    Expr clause;
    parse(clause, kMaxPriority);
    if (token_.kind != Kind::FullStop) fail_after_term();
    advance();
    return clause;
  } catch (SyntaxError& error) {
    if (token_.spans_lines && !multiline_quote_ && token_.kind != Kind::Error)
      multiline_quote_ = token_.position;
    if (multiline_quote_) error = {*multiline_quote_, "this quote is not closed on its line"};
    if (looks_like_comment) error = {start, "this is not a comment; start one with %"};
    while (!token_.ends_clause()) advance();
    advance();
    return std::move(error);
  }
}

[[gnu::noinline]] void Parser::advance() {
  if (token_.spans_lines && !multiline_quote_) multiline_quote_ = token_.position;
  previous_kind_ = token_.kind;
  previous_end_ = token_.end;
  if (ahead_count_ == 0) {
    token_ = lexer_.next();
    return;
  }
  token_ = std::move(ahead_[0]);
  if (--ahead_count_ > 0) ahead_[0] = std::move(ahead_[1]);
}

[[gnu::noinline]] const Token& Parser::lookahead(std::size_t distance) {
  while (ahead_count_ < distance) ahead_[ahead_count_++] = lexer_.next();
  return ahead_[distance - 1];
}

Parser::Shape Parser::enclosing(Position position, int priority, std::size_t inner_depth) const {
  if (recursion_ + inner_depth > kMaxNesting) fail_for_nesting(position);
  return {priority, inner_depth + 1};
}

Parser::Shape Parser::parse(Expr& term, int max_priority) {
  if (recursion_++ > kMaxNesting) fail_for_nesting(token_.position);
  Shape shape = parse_operand(term, max_priority);
  for (Operator next = following_operator(); next && next.priority <= max_priority;
       next = following_operator()) {
    const Position position = token_.position;
    if (shape.priority > next.left) fail_for_priority(position, token_.text);
    apply_operator_to(term);
    if (next.fixity == Fixity::Infix) {
      shape.depth = std::max(shape.depth, parse(term.args.emplace_back(), next.right).depth);
    }
    shape = enclosing(position, next.priority, shape.depth);
  }
  --recursion_;
  return shape;
}

/// The infix or postfix operator that the current token stands for.
Operator Parser::following_operator() {
  if (token_.kind != Kind::Atom && !token_.is(',') && !token_.is('|')) return {};
  const OperatorUses& uses = operators_.find(token_.text);
  if (uses.infix && (!uses.postfix || can_start_term(lookahead(1)))) return uses.infix;
  return uses.postfix;
}

/// Makes `term` the first argument of the operator at the current token.
[[gnu::noinline]] void Parser::apply_operator_to(Expr& term) {
  Expr applied{.kind = Expr::Kind::Compound, .position = term.position, .text = std::move(token_.text)};
  applied.args.reserve(2);
  applied.args.push_back(std::move(term));
  term = std::move(applied);
  advance();
}

Parser::Shape Parser::parse_operand(Expr& term, int max_priority) {
  term.position = token_.position;
  if (token_.is_number()) {
    parse_number(term, false);
    return {};
  }
  if (token_.kind == Kind::Variable) {
    term.kind = Expr::Kind::Variable;
    term.text.swap(token_.text);
    advance();
    return {};
  }
  if (token_.kind == Kind::String) {
    term.kind = Expr::Kind::String;
    for (; token_.kind == Kind::String; advance()) term.text += token_.text;
    return {};
  }
  if (token_.kind == Kind::Atom ||
      (token_.is('|') && (opens_arguments(lookahead(1)) || !can_start_term(lookahead(1))))) {
    return parse_from_atom(term, max_priority);
  }
  if (token_.is('(')) return parse_parenthesised(term);
  if (token_.is('[')) return parse_list(term);
  if (token_.is('{')) return parse_vector(term);
  fail_for_operand();
}

void Parser::parse_number(Expr& term, bool negative) {
  if (token_.kind == Kind::Float) {
    term.kind = Expr::Kind::Float;
    term.real = negative ? -token_.real : token_.real;
  } else {
    if (token_.magnitude > (negative ? kIntegerBound : kIntegerBound - 1)) fail_for_range(term.position);
    const auto magnitude = static_cast<std::int64_t>(token_.magnitude);
    term.kind = Expr::Kind::Integer;
    term.integer = negative ? -magnitude : magnitude;
  }
  advance();
}

Parser::Shape Parser::parse_from_atom(Expr& term, int max_priority) {
  term.text.swap(token_.text);
  advance();
  if (opens_arguments(token_)) return parse_arguments(term);
  if (term.text == "-" && token_.is_number()) {
    term.text.clear();
    parse_number(term, true);
    return {};
  }
  Operator prefix = operators_.find(term.text).prefix;
  if (term.text == "-" && !token_.after_layout && starts_character_code(token_, lookahead(1))) {
    // -#"a" is a negative number, so it binds as tightly as #"a" does.
    if (const Operator sharp = operators_.find("#").prefix)
      prefix = {Fixity::Prefix, sharp.priority, 0, sharp.priority};
  }
  if (!prefix || !applies_as_prefix(prefix, max_priority)) return {};
  if (prefix.priority > max_priority) fail_for_priority(term.position, term.text);
  term.kind = Expr::Kind::Compound;
  return enclosing(term.position, prefix.priority, parse(term.args.emplace_back(), prefix.right).depth);
}

/// Whether the current token starts the operand of a prefix operator, which is otherwise a plain atom.
bool Parser::applies_as_prefix(Operator prefix, int max_priority) {
  if (!can_start_term(token_)) return false;
  if (token_.kind != Kind::Atom) return true;
  const OperatorUses& uses = operators_.find(token_.text);
  if (!uses.follows_operand()) return true;
  if (prefix.priority > max_priority) return false;
  const Token& after = lookahead(1);
  if (opens_arguments(after) || !can_start_term(after) || !uses.infix) return true;
  if (token_.is_atom("-") && after.is_number()) return true;
  return uses.prefix && uses.prefix.priority <= prefix.right;
}

Parser::Bracket Parser::open_bracket() {
  const Bracket outer = std::exchange(bracket_, {token_.text[0], token_.position});
  advance();
  return outer;
}

void Parser::close_bracket(Bracket outer) {
  // In ASCII, ']' and '}' come two after their openers.
  if (!token_.is(bracket_.opener == '(' ? ')' : static_cast<char>(bracket_.opener + 2))) fail_after_term();
  bracket_ = outer;
  advance();
}

Parser::Shape Parser::parse_parenthesised(Expr& term) {
  const Bracket outer = open_bracket();
  const std::size_t depth = parse(term, kMaxPriority).depth;
  close_bracket(outer);
  return {0, depth};
}

/// Gives the depth of the deepest.
std::size_t Parser::parse_elements(Expr& term) {
  term.args.reserve(kUsualElements);
  std::size_t depth = parse(term.args.emplace_back(), kArgumentPriority).depth;
  while (token_.is(',')) {
    advance();
    if (term.kind == Expr::Kind::Compound && term.args.size() == kMaxWrittenArity)
      fail_for_arity(token_.position);
    depth = std::max(depth, parse(term.args.emplace_back(), kArgumentPriority).depth);
  }
  return depth;
}

Parser::Shape Parser::parse_arguments(Expr& term) {
  term.kind = Expr::Kind::Compound;
  const Bracket outer = open_bracket();
  const std::size_t depth = parse_elements(term);
  close_bracket(outer);
  if (term.is_compound(".", 2)) {
    term.kind = Expr::Kind::List;
    term.text.clear();
  }
  return enclosing(term.position, 0, depth);
}

Parser::Shape Parser::parse_list(Expr& term) {
  const Bracket outer = open_bracket();
  if (token_.is(']')) {
    close_bracket(outer);
    term.text = "[]";
    return opens_arguments(token_) ? parse_arguments(term) : Shape();
  }
  term.kind = Expr::Kind::List;
  std::size_t depth = parse_elements(term);
  Expr& tail = term.args.emplace_back();
  if (token_.is('|')) {
    advance();
    depth = std::max(depth, parse(tail, kArgumentPriority).depth);
  } else {
    tail.position = token_.position;
    tail.text = "[]";
  }
  close_bracket(outer);
  return enclosing(term.position, 0, depth);
}

Parser::Shape Parser::parse_vector(Expr& term) {
  term.kind = Expr::Kind::Vector;
  const Bracket outer = open_bracket();
  const bool is_empty = token_.is('}');
  const std::size_t depth = is_empty ? 0 : parse_elements(term);
  close_bracket(outer);
  return is_empty ? Shape() : enclosing(term.position, 0, depth);
}

}  // namespace kl1::syntax
