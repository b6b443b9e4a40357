// Works out what a syntax error most likely is, from the token that the parser could not use.
#include <string>

#include "syntax/limits.hpp"
#include "syntax/parser.hpp"

namespace kl1::syntax {
namespace {

using Kind = Token::Kind;

std::string quoted(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  return '\'' + std::string(text.substr(0, kLongest)) + (text.size() > kLongest ? "...'" : "'");
}

std::string describe(const Token& token) {
  switch (token.kind) {
    case Kind::Integer:
    case Kind::Float: return "a number";
    case Kind::String: return "a string";
    case Kind::FullStop: return "the full stop";
    case Kind::EndOfText: return "the end of the file";
    default: return quoted(token.text);
  }
}

char closer_of(char opener) {
  if (opener == '(') return ')';
  return opener == '[' ? ']' : '}';
}

bool is_closer(const Token& token) { return token.is(')') || token.is(']') || token.is('}'); }

}  // namespace

void Parser::check_brackets() const {
  const std::string opener = quoted({&bracket_.opener, 1});
  const std::string advice = "; add " + quoted(std::string(1, closer_of(bracket_.opener)));
  if (bracket_.opener == 0) {
    if (is_closer(token_)) throw SyntaxError{token_.position, "this " + describe(token_) + " closes nothing"};
  } else if (token_.ends_clause()) {
    throw SyntaxError{bracket_.position, "this " + opener + " is never closed" + advice};
  } else if (is_closer(token_) && !token_.is(closer_of(bracket_.opener))) {
    throw SyntaxError{bracket_.position, "this " + opener + " is closed by " + describe(token_) +
                                             " at line " + std::to_string(token_.position.line) +
                                             ", column " + std::to_string(token_.position.column) + advice};
  }
}

void Parser::fail_for_operand() const {
  if (token_.kind == Kind::Error) throw SyntaxError{token_.position, token_.text};
  check_brackets();
  throw SyntaxError{at_end() ? previous_end_ : token_.position, "expected a term before " + describe(token_)};
}

void Parser::fail_after_term() const {
  if (token_.kind == Kind::Error) throw SyntaxError{token_.position, token_.text};
  check_brackets();
  const Position position = token_.position;
  const bool starts_line = position.line > previous_end_.line;
  if (at_end() || (starts_line && position.column == 1 && bracket_.opener == 0)) {
    throw SyntaxError{previous_end_, "the clause has no end; add a full stop here"};
  }
  if (bracket_.opener == '[' && (token_.is(',') || token_.is('|'))) {
    throw SyntaxError{position, "expected ']' after the tail of the list"};
  }
  if ((token_.kind == Kind::Atom || token_.is('|')) && operators_.find(token_.text).follows_operand()) {
    fail_for_priority(position, token_.text);
  }
  if (token_.is_atom("."))
    throw SyntaxError{position, "a full stop must be followed by a space or a new line"};
  if (token_.is('(') && previous_kind_ == Kind::Variable && !token_.after_layout) {
    throw SyntaxError{position,
                      "a variable cannot have arguments; the name of a functor starts in lower case"};
  }
  if (token_.is('(') && previous_kind_ == Kind::Atom && !starts_line) {
    throw SyntaxError{previous_end_,
                      "this space parts a name from its arguments; put the '(' right after the name"};
  }
  if (previous_kind_ == Kind::Integer && !token_.after_layout && token_.kind == Kind::Atom) {
    if (token_.text.starts_with('x')) throw SyntaxError{position, "hexadecimal is written as in 16'FF"};
    if (token_.text.starts_with('e')) throw SyntaxError{position, "a float needs a fraction, as in 1.0e5"};
  }
  if (token_.is_atom("!"))
    throw SyntaxError{position,
                      "'!' is not an operator; not equal is written =\\= for integers and \\= for terms"};
  const std::string ending =
      bracket_.opener == 0 ? "a full stop" : quoted(std::string(1, closer_of(bracket_.opener)));
  throw SyntaxError{
      starts_line ? previous_end_ : position,
      "expected an operator before " + describe(token_) + "; is a comma or " + ending + " missing?"};
}

void Parser::fail_for_priority(Position position, std::string_view name) const {
  // A clause's neck inside brackets means that the clause before it was left open.
  if (name == ":-" && bracket_.opener != 0 && bracket_.position.line < position.line) {
    throw SyntaxError{bracket_.position,
                      "this " + quoted({&bracket_.opener, 1}) + " is not closed before the next ':-'"};
  }
  const std::string_view advice =
      name == ":-" && bracket_.opener == 0 ? "is a full stop missing before this clause?" : "add parentheses";
  throw SyntaxError{position, "operator priority clash at " + quoted(name) + "; " + std::string(advice)};
}

void Parser::fail_for_nesting(Position position) {
  throw SyntaxError{position,
                    "this term is nested more than " + std::to_string(kMaxNesting) + " levels deep"};
}

void Parser::fail_for_arity(Position position) {
  throw SyntaxError{position,
                    "a functor may have at most " + std::to_string(kMaxWrittenArity) + " arguments"};
}

void Parser::fail_for_range(Position position) {
  throw SyntaxError{position, "this integer does not fit in 60 bits: the range is -" +
                                  std::to_string(kIntegerBound) + " to " + std::to_string(kIntegerBound - 1)};
}

}  // namespace kl1::syntax
