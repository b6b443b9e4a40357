// The classes of ASCII characters that tokens are made of. None depends on the locale.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace kl1::syntax {

constexpr bool is_digit(int c) { return c >= '0' && c <= '9'; }
constexpr bool is_lower(int c) { return c >= 'a' && c <= 'z'; }
constexpr bool is_upper(int c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_alphanumeric(int c) { return is_lower(c) || is_upper(c) || is_digit(c) || c == '_'; }

/// Control-Z counts, because DOS editors end a file with it.
constexpr bool is_layout(int c) { return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1A; }

/// The characters of atoms such as `=..`. They are in a table, since searching a string would be a call.
inline constexpr std::array<bool, 0x80> kSymbols = [] {
  std::array<bool, 0x80> symbols{};
  for (const char c : std::string_view("~+-*/\\^<>=`:.?@#$&")) symbols[static_cast<unsigned char>(c)] = true;
  return symbols;
}();

constexpr bool is_symbol(int c) { return c > 0 && c < 0x80 && kSymbols[static_cast<std::size_t>(c)]; }

inline constexpr int kMaxBase = 36;

/// The value of a digit or letter, or kMaxBase for anything else.
constexpr int digit_value(int c) {
  if (is_digit(c)) return c - '0';
  if (is_lower(c)) return c - 'a' + 10;
  if (is_upper(c)) return c - 'A' + 10;
  return kMaxBase;
}

}  // namespace kl1::syntax
