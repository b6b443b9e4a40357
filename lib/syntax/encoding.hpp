// What the reader knows about character encodings. Text is UTF-8 or plain bytes; UTF-16 is converted.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace kl1::syntax {

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

struct Utf8Character {
  char32_t code = 0;
  std::size_t bytes = 0;  ///< 0 if the text does not start with a whole, valid character.
};

Utf8Character decode_utf8(std::string_view text);
void append_utf8(std::string& text, char32_t code);
bool is_utf8(std::string_view text);

/// Whether a backslash after `text` is likely to be the second byte of a Shift_JIS character.
bool ends_inside_shift_jis(std::string_view text);

/// Whether a letter outside ASCII starts a variable: the capitals of Latin, Greek and Cyrillic do.
bool is_capital(char32_t code);

/// Names a character that passes for a space or for ASCII punctuation. Empty for any other.
std::string_view lookalike_name(char32_t code);

/// Converts UTF-16 to UTF-8, a piece at a time. The byte order mark is converted with the rest.
class Utf16Decoder {
 public:
  /// A decoder for text that starts with these bytes, if they are a UTF-16 byte order mark.
  static std::optional<Utf16Decoder> for_mark(std::string_view start);

  /// Appends to `text`. Half a surrogate pair becomes U+FFFD.
  void decode(std::string_view bytes, std::string& text);
  /// The input has ended. A last, partial character becomes U+FFFD.
  void finish(std::string& text);
  /// Where in the output the first U+FFFD was put for bad input.
  [[nodiscard]] std::optional<std::size_t> first_damage() const { return first_damage_; }

 private:
  explicit Utf16Decoder(bool big_endian) : big_endian_(big_endian) {}
  void add_unit(char32_t unit, std::string& text);
  void add_damage(std::string& text);

  bool big_endian_;
  std::optional<unsigned char> first_byte_;
  char32_t high_surrogate_ = 0;
  std::optional<std::size_t> first_damage_;
};

}  // namespace kl1::syntax
