#include "syntax/number_text.hpp"

#include <algorithm>
#include <charconv>

#include "syntax/characters.hpp"
#include "syntax/limits.hpp"

namespace kl1::syntax {
namespace {

/// Strips the layout around a number and one sign. Gives whether that was a minus.
bool strip_to_magnitude(std::string_view& text) {
  while (!text.empty() && is_layout(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_layout(text.back())) text.remove_suffix(1);
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  return is_negative;
}

/// from_chars reports overflow and underflow alike. They are hundreds of digits apart, so the place of the
/// first significant digit tells which it was.
bool is_underflow(std::string_view magnitude, bool is_hexadecimal) {
  constexpr std::int64_t kBitsPerHexadecimalDigit = 4;
  const std::string_view digits = magnitude.substr(0, magnitude.find_first_of(is_hexadecimal ? "pP" : "eE"));
  const std::int64_t place = static_cast<std::int64_t>(std::min(digits.find('.'), digits.size())) -
                             static_cast<std::int64_t>(digits.find_first_not_of("0."));
  std::int64_t exponent = 0;
  if (digits.size() < magnitude.size()) {
    const std::string_view text = magnitude.substr(digits.size() + 1);
    const std::variant<std::int64_t, BadNumber> read = read_integer(text);
    if (std::holds_alternative<BadNumber>(read)) return text.starts_with('-');
    exponent = std::get<std::int64_t>(read);
  }
  return place * (is_hexadecimal ? kBitsPerHexadecimalDigit : 1) + exponent < 0;
}

}  // namespace

std::variant<double, BadNumber> read_float(std::string_view text) {
  const bool is_negative = strip_to_magnitude(text);
  const bool is_hexadecimal = text.size() > 2 && (text.starts_with("0x") || text.starts_with("0X")) &&
                              (text[2] == '.' || digit_value(text[2]) < 16);
  if (is_hexadecimal) text.remove_prefix(2);
  double value = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), value,
                      is_hexadecimal ? std::chars_format::hex : std::chars_format::general);
  if (text.empty() || text.starts_with('-') || end != text.data() + text.size()) return BadNumber::Malformed;
  if (error != std::errc() && !is_underflow(text, is_hexadecimal)) return BadNumber::TooLarge;
  return is_negative ? -value : value;
}

std::variant<std::int64_t, BadNumber> read_integer(std::string_view text) {
  const bool is_negative = strip_to_magnitude(text);
  std::uint64_t magnitude = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), magnitude);
  if (text.empty() || end != text.data() + text.size()) return BadNumber::Malformed;
  if (error != std::errc() || magnitude > kIntegerBound - (is_negative ? 0 : 1)) return BadNumber::TooLarge;
  return static_cast<std::int64_t>(magnitude) * (is_negative ? -1 : 1);
}

}  // namespace kl1::syntax
