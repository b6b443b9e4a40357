// The lexer's layout, comments, names and punctuation. Numbers and quoted text are in literals.cpp.
#include "syntax/lexer.hpp"

#include <utility>

#include "syntax/characters.hpp"
#include "syntax/encoding.hpp"
#include "syntax/position.hpp"

namespace kl1::syntax {
namespace {

constexpr int kEscape = 0x1B;

std::string hexadecimal(char32_t value, int digits) {
  std::string text;
  while (digits-- > 0) text += "0123456789ABCDEF"[(value >> (4 * digits)) & 15U];
  return text;
}

}  // namespace

Token Lexer::next() {
  Token token;
  const std::size_t previous_end = at_;
  bool comment_closed = true;
  do {
    skip_layout();
    token.offset = at_;
  } while (looking_at("/*") && (comment_closed = skip_block_comment()));

  token.after_layout = token.offset != previous_end;
  token.position = position_at(token.offset);
  if (comment_closed) {
    scan(token);
  } else {
    fail(token, token.offset, "this comment is never closed with '*/'");
  }
  token.end = position_at(at_);
  return token;
}

bool Lexer::looking_at(std::string_view wanted) {
  for (std::size_t index = 0; index < wanted.size(); ++index) {
    if (peek(index) != static_cast<unsigned char>(wanted[index])) return false;
  }
  return true;
}

std::size_t Lexer::line_ending() {
  if (looking_at("\r\n")) return 2;
  return peek() == '\n' || peek() == '\r' ? 1 : 0;
}

/// The length of the character here if it can be part of a name, or 0.
std::size_t Lexer::letter_bytes() {
  if (peek() < 0x80) return is_alphanumeric(peek()) ? 1 : 0;
  const Utf8Character character = decode_utf8(text_.substr(at_));
  if (character.bytes == 0) peek(3);  // The rest of it may be yet to come.
  return lookalike_name(character.code).empty() ? character.bytes : 0;
}

/// Offsets must be asked for in order.
Position Lexer::position_at(std::size_t offset) {
  if (offset == position_offset_) return position_;
  position_ = position_after(position_, text_.substr(position_offset_, offset - position_offset_));
  position_offset_ = offset;
  return position_;
}

void Lexer::fail(Token& token, std::size_t offset, std::string message) {
  token.kind = Token::Kind::Error;
  token.position = position_at(offset);
  token.text = std::move(message);
}

void Lexer::skip_layout() {
  while (true) {
    if (is_layout(peek())) {
      ++at_;
    } else if (peek() == '%') {
      while (peek() != kEnd && peek() != '\n' && peek() != '\r') ++at_;
    } else if (looking_at(kUtf8Mark)) {
      at_ += kUtf8Mark.size();
    } else {
      return;
    }
  }
}

bool Lexer::skip_block_comment() {
  at_ += 2;
  while (!looking_at("*/")) {
    if (peek() == kEnd) return false;
    if (!skip_double_byte_text()) ++at_;
  }
  at_ += 2;
  return true;
}

/// ISO-2022-JP spells Japanese in ASCII bytes between two escapes, and they may look like `*/` or a quote.
bool Lexer::skip_double_byte_text() {
  if (peek() != kEscape || peek(1) != '$') return false;
  std::size_t length = 2;
  while (peek(length) >= ' ') ++length;
  if (peek(length) != kEscape) return false;
  at_ += length;
  return true;
}

void Lexer::scan(Token& token) {
  const int first = peek();
  if (first == kEnd) return;
  if (is_digit(first)) {
    scan_number(token);
  } else if (letter_bytes() > 0) {
    const bool is_variable =
        first == '_' || is_upper(first) || is_capital(decode_utf8(text_.substr(at_)).code);
    scan_name(token, is_variable ? Token::Kind::Variable : Token::Kind::Atom);
  } else if (first == '\'' || first == '"') {
    scan_quoted(token, first == '"' ? Token::Kind::String : Token::Kind::Atom);
  } else if (is_symbol(first)) {
    scan_symbols(token);
  } else if (std::string_view("()[]{},|!;").find(static_cast<char>(first)) != std::string_view::npos) {
    token.kind = first == '!' || first == ';' ? Token::Kind::Atom : Token::Kind::Punctuation;
    token.text = text_[at_++];
  } else {
    scan_other(token);
  }
}

void Lexer::scan_name(Token& token, Token::Kind kind) {
  while (is_alphanumeric(peek())) ++at_;
  while (const std::size_t bytes = letter_bytes()) at_ += bytes;
  token.kind = kind;
  token.text = text_.substr(token.offset, at_ - token.offset);
}

void Lexer::scan_symbols(Token& token) {
  token.kind = Token::Kind::Atom;
  if (peek() == '.' && (peek(1) == kEnd || is_layout(peek(1)) || peek(1) == '%' || looking_at("./*"))) {
    token.kind = Token::Kind::FullStop;
    ++at_;
  } else if (looking_at("-#\"")) {
    ++at_;
  } else {
    while (is_symbol(peek())) ++at_;
  }
  token.text = text_.substr(token.offset, at_ - token.offset);
}

void Lexer::scan_other(Token& token) {
  const Utf8Character character = decode_utf8(text_.substr(at_));
  const auto first = static_cast<char32_t>(peek());
  if (character.bytes == 0) {
    fail(token, at_,
         "byte 0x" + hexadecimal(first, 2) +
             " is not UTF-8; text in EUC-JP, Shift_JIS or Latin-1 must be in quotes or a comment");
    while (peek() >= 0x80) ++at_;
    return;
  }
  if (skip_double_byte_text()) {
    fail(token, token.offset, "text in ISO-2022-JP must be in quotes or a comment");
    return;
  }
  const std::string_view name =
      character.code < 0x80 ? "a control character" : lookalike_name(character.code);
  fail(token, at_,
       "U+" + hexadecimal(character.code, 4) + " is " + std::string(name) +
           ", which may appear only in quotes or a comment");
  at_ += character.bytes;
  // Files are often padded with zeros, and one error will do for them all.
  while (peek() == 0) ++at_;
}

}  // namespace kl1::syntax
