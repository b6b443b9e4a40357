// The lexer's numbers, quoted atoms and strings.
#include <algorithm>

#include "syntax/characters.hpp"
#include "syntax/encoding.hpp"
#include "syntax/lexer.hpp"
#include "syntax/limits.hpp"
#include "syntax/number_text.hpp"

namespace kl1::syntax {
namespace {

// What an escape may stand for besides a byte.
constexpr int kNoByte = -1;
constexpr int kBadEscape = -2;

constexpr std::string_view kEscapeLetters = "abtnvfr";  // Codes 7 to 13.

bool starts_escape(int c) {
  return is_digit(c) || c == 'x' || c == '\\' || c == '\'' || c == '"' ||
         kEscapeLetters.find(static_cast<char>(c)) != std::string_view::npos;
}

}  // namespace

void Lexer::scan_number(Token& token) {
  token.kind = Token::Kind::Integer;
  token.magnitude = scan_digits(10);
  if (peek() == '\'' && token.magnitude == 0) {
    scan_character_code(token);
  } else if (peek() == '\'' && digit_value(peek(1)) < kMaxBase) {
    scan_based(token);
  } else if (peek() == '.' && is_digit(peek(1))) {
    scan_fraction(token);
  }
}

std::uint64_t Lexer::scan_digits(int base) {
  const auto radix = static_cast<std::uint64_t>(base);
  std::uint64_t value = 0;
  // Base 1 counts the ones among binary digits.
  for (; digit_value(peek()) < std::max(base, 2); ++at_) {
    const auto digit = static_cast<std::uint64_t>(digit_value(peek()));
    value = value > kIntegerBound / radix ? kIntegerBound + 1 : value * radix + digit;
  }
  return std::min(value, kIntegerBound + 1);
}

void Lexer::scan_based(Token& token) {
  ++at_;
  if (token.magnitude > kMaxBase) {
    fail(token, token.offset, "the base of an integer must be from 1 to 36");
  } else {
    const int base = static_cast<int>(token.magnitude);
    token.magnitude = scan_digits(base);
    if (digit_value(peek()) == kMaxBase) return;
    fail(token, at_, std::string("'") + text_[at_] + "' is not a digit in base " + std::to_string(base));
  }
  while (is_alphanumeric(peek())) ++at_;
}

void Lexer::scan_character_code(Token& token) {
  ++at_;
  int code = peek();
  if (code == '\\' && starts_escape(peek(1))) {
    code = scan_escape();
  } else if (looking_at("''")) {
    at_ += 2;
  } else if (const std::size_t ending = line_ending()) {
    code = '\n';
    at_ += ending;
  } else if (code != kEnd) {
    ++at_;
    if (code >= 0x80 && peek() >= 0x80) {
      while (peek() >= 0x80) ++at_;
      fail(token, token.offset, "0' gives the code of one byte, but this character has several");
      return;
    }
  }
  if (code < 0) {
    fail(token, token.offset, "0' must be followed by a character, or by an escape for one byte");
    return;
  }
  token.magnitude = static_cast<std::uint64_t>(code);
}

void Lexer::scan_fraction(Token& token) {
  ++at_;
  while (is_digit(peek())) ++at_;
  if (peek() == 'e' || peek() == 'E') {
    const std::size_t first_digit = peek(1) == '+' || peek(1) == '-' ? 2 : 1;
    if (is_digit(peek(first_digit))) {
      at_ += first_digit;
      while (is_digit(peek())) ++at_;
    }
  }
  token.kind = Token::Kind::Float;
  const std::variant<double, BadNumber> value = read_float(text_.substr(token.offset, at_ - token.offset));
  if (const double* real = std::get_if<double>(&value)) {
    token.real = *real;
  } else {
    fail(token, token.offset, "this number is too large for a float");
  }
}

void Lexer::scan_quoted(Token& token, Token::Kind kind) {
  const int quote = peek();
  ++at_;
  token.kind = kind;
  // The offsets of the first of each; neither can be 0.
  std::size_t bad_escape = 0;
  std::size_t split_character = 0;
  std::size_t plain_start = at_;
  while (peek() != quote || peek(1) == quote) {
    const std::size_t start = at_;
    if (peek() == kEnd) {
      fail(token, token.offset,
           kind == Token::Kind::String ? "this string is never closed; end it with \""
                                       : "this quoted atom is never closed; end it with '");
      token.spans_lines = false;
      break;
    }
    if (peek() == '\\') {
      // Doubling such a backslash is how Shift_JIS has always been written for C compilers.
      if (peek(1) != '\\' && ends_inside_shift_jis(text_.substr(plain_start, at_ - plain_start))) {
        if (split_character == 0) split_character = at_ - 1;
        plain_start = ++at_;
        continue;
      }
      const int byte = scan_escape();
      if (byte >= 0) token.text += static_cast<char>(byte);
      if (byte == kBadEscape && bad_escape == 0) bad_escape = start;
      plain_start = at_;
    } else if (const std::size_t ending = line_ending()) {
      token.text += '\n';
      token.spans_lines = true;
      at_ += ending;
    } else if (skip_double_byte_text()) {
      token.text += text_.substr(start, at_ - start);
    } else {
      token.text += text_[at_];
      at_ += peek() == quote ? 2 : 1;
    }
  }
  if (token.kind == Token::Kind::Error) return;
  ++at_;
  if (split_character != 0) {
    fail(token, split_character,
         "this seems to be a Shift_JIS character whose second byte is a backslash; save the file as UTF-8");
  } else if (bad_escape != 0) {
    fail(token, bad_escape, R"(an escape must stand for one byte: \0 to \377, or \x0 to \xFF)");
  }
}

/// Reads from a backslash on, and gives a byte, kNoByte or kBadEscape.
int Lexer::scan_escape() {
  ++at_;
  if (const std::size_t ending = line_ending(); ending > 0 || peek() == kEnd) {
    at_ += ending;
    return kNoByte;
  }
  const int first = peek();
  if (digit_value(first) < 8) {
    int value = 0;
    for (int digits = 0; digits < 3 && digit_value(peek()) < 8; ++digits, ++at_)
      value = value * 8 + digit_value(peek());
    return value <= 0xFF ? value : kBadEscape;
  }
  ++at_;
  if (first == 'x') {
    if (digit_value(peek()) >= 16) return kBadEscape;
    const std::uint64_t value = scan_digits(16);
    return value <= 0xFF ? static_cast<int>(value) : kBadEscape;
  }
  const std::size_t letter = kEscapeLetters.find(static_cast<char>(first));
  return letter == std::string_view::npos ? first : '\a' + static_cast<int>(letter);
}

}  // namespace kl1::syntax
