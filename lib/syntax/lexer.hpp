// Splits text into tokens. Bad text becomes an Error token, so that the end of its clause can still be found.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "syntax/expr.hpp"

namespace kl1::syntax {

struct Token {
  enum class Kind : std::uint8_t {
    Atom,
    Variable,
    Integer,
    Float,
    String,
    Punctuation,  ///< One of ( ) [ ] { } , |
    FullStop,
    EndOfText,
    Error,  ///< `text` is the message.
  };

  Kind kind = Kind::EndOfText;
  bool after_layout = false;
  bool spans_lines = false;  ///< Quoted, with a line ending that is not escaped.
  Position position;
  Position end;
  std::size_t offset = 0;
  std::string text;
  std::uint64_t magnitude = 0;  ///< Of an Integer. One that is too large is just over kIntegerBound.
  double real = 0;

  [[nodiscard]] bool is(char punctuation) const {
    return kind == Kind::Punctuation && text[0] == punctuation;
  }
  [[nodiscard]] bool is_atom(std::string_view name) const { return kind == Kind::Atom && text == name; }
  [[nodiscard]] bool is_number() const { return kind == Kind::Integer || kind == Kind::Float; }
  [[nodiscard]] bool ends_clause() const { return kind == Kind::FullStop || kind == Kind::EndOfText; }
};

class Lexer {
 public:
  /// `start` is the position of the text's first byte.
  explicit Lexer(std::string_view text, Position start = {1, 1}) : text_(text), position_(start) {}

  Token next();
  /// Just past the last token.
  [[nodiscard]] std::size_t offset() const { return at_; }
  /// Whether any token so far might have come out differently had the text gone on.
  [[nodiscard]] bool saw_end() const { return saw_end_; }

 private:
  static constexpr int kEnd = -1;

  int peek(std::size_t ahead = 0) {
    if (at_ + ahead < text_.size()) return static_cast<unsigned char>(text_[at_ + ahead]);
    saw_end_ = true;
    return kEnd;
  }
  bool looking_at(std::string_view wanted);
  std::size_t line_ending();
  std::size_t letter_bytes();
  Position position_at(std::size_t offset);
  void fail(Token& token, std::size_t offset, std::string message);

  void skip_layout();
  bool skip_block_comment();
  bool skip_double_byte_text();
  void scan(Token& token);
  void scan_name(Token& token, Token::Kind kind);
  void scan_symbols(Token& token);
  void scan_other(Token& token);

  void scan_number(Token& token);
  std::uint64_t scan_digits(int base);
  void scan_based(Token& token);
  void scan_character_code(Token& token);
  void scan_fraction(Token& token);

  void scan_quoted(Token& token, Token::Kind kind);
  int scan_escape();

  std::string_view text_;
  std::size_t at_ = 0;
  bool saw_end_ = false;
  std::size_t position_offset_ = 0;  ///< Where `position_` is.
  Position position_;
};

}  // namespace kl1::syntax
