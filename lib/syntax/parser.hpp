// The operator-precedence parser: from tokens to one Expr for each clause.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "syntax/expr.hpp"
#include "syntax/lexer.hpp"
#include "syntax/operators.hpp"

namespace kl1::syntax {

struct SyntaxError {
  Position position;
  std::string message;
};

/// Recurses as deep as terms nest, which needs up to a kilobyte of stack for each level.
class Parser {
 public:
  Parser(std::string_view text, Position start, const OperatorTable& operators);

  [[nodiscard]] bool at_end() const { return token_.kind == Token::Kind::EndOfText; }
  /// Reads up to and including the next full stop, also when there is an error before it.
  std::variant<Expr, SyntaxError> read_clause();

 private:
  /// What the rest of a term needs to know about a part of it.
  struct Shape {
    int priority = 0;
    std::size_t depth = 0;
  };
  struct Bracket {
    char opener = 0;  ///< 0 outside all brackets.
    Position position;
  };

  void advance();
  const Token& lookahead(std::size_t distance);

  Shape parse(Expr& term, int max_priority);
  Shape parse_operand(Expr& term, int max_priority);
  Shape parse_from_atom(Expr& term, int max_priority);
  Shape parse_parenthesised(Expr& term);
  Shape parse_arguments(Expr& term);
  Shape parse_list(Expr& term);
  Shape parse_vector(Expr& term);
  std::size_t parse_elements(Expr& term);
  void parse_number(Expr& term, bool negative);
  Operator following_operator();
  bool applies_as_prefix(Operator prefix, int max_priority);
  void apply_operator_to(Expr& term);
  Bracket open_bracket();
  void close_bracket(Bracket outer);
  [[nodiscard]] Shape enclosing(Position position, int priority, std::size_t inner_depth) const;

  // The messages, in parser_errors.cpp.
  [[noreturn]] void fail_for_operand() const;
  [[noreturn]] void fail_after_term() const;
  [[noreturn]] void fail_for_priority(Position position, std::string_view name) const;
  [[noreturn]] static void fail_for_nesting(Position position);
  [[noreturn]] static void fail_for_arity(Position position);
  [[noreturn]] static void fail_for_range(Position position);
  void check_brackets() const;

  Lexer lexer_;
  const OperatorTable& operators_;
  Token token_;
  std::array<Token, 2> ahead_;
  std::size_t ahead_count_ = 0;
  Token::Kind previous_kind_ = Token::Kind::FullStop;
  Position previous_end_;
  Bracket bracket_;
  std::size_t recursion_ = 0;
  std::optional<Position> multiline_quote_;  ///< The clause's first, which is suspect if it has an error.
};

}  // namespace kl1::syntax
