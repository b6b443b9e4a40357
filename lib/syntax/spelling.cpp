// Quoting, the spelling of floats, and edit distance.
#include "syntax/spelling.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "syntax/characters.hpp"
#include "syntax/encoding.hpp"

namespace kl1::syntax {
namespace {

/// Whether at most `edits` insertions, deletions, replacements and swaps of neighbours turn one into the
/// other. For a few edits, trying each at the first difference is far quicker than filling in a table.
bool is_within(std::string_view from, std::string_view to, std::size_t edits) {
  if (std::max(from.size(), to.size()) - std::min(from.size(), to.size()) > edits) return false;
  const auto same = static_cast<std::size_t>(std::ranges::mismatch(from, to).in1 - from.begin());
  from.remove_prefix(same);
  to.remove_prefix(same);
  if (from.empty() || to.empty()) return true;
  if (edits == 0) return false;
  const auto after = [&](std::size_t taken, std::size_t given) {
    return is_within(from.substr(taken), to.substr(given), edits - 1);
  };
  const bool is_swap = from.size() > 1 && to.size() > 1 && from[0] == to[1] && from[1] == to[0];
  return after(1, 1) || after(1, 0) || after(0, 1) || (is_swap && after(2, 2));
}

bool needs_quotes(std::string_view name) {
  if (name.empty()) return true;
  if (is_lower(name[0])) return !std::ranges::all_of(name, is_alphanumeric);
  if (std::ranges::all_of(name, is_symbol))
    return name == "." || name.starts_with("/*") || name.starts_with("./*");
  return name != "[]" && name != "!";
}

void append_octal(std::string& text, char byte) {
  const auto code = static_cast<unsigned char>(byte);
  text += '\\';
  for (const int shift : {6, 3, 0}) text += static_cast<char>('0' + ((code >> shift) & 7));
}

/// Adds an escape for `byte` to quoted text.
void append_escape(std::string& text, char byte) {
  // The reader refuses a backslash that could be half of a Shift_JIS character, so what could be the other
  // half is escaped too.
  std::size_t start = text.size();
  while (start > 1 && text[start - 1] != '\\') --start;
  if (ends_inside_shift_jis(std::string_view(text).substr(start))) {
    const std::string plain = text.substr(start);
    text.resize(start);
    for (const char earlier : plain) {
      if (static_cast<unsigned char>(earlier) >= 0x80) {
        append_octal(text, earlier);
      } else {
        text += earlier;
      }
    }
  }
  if (byte == '\n') {
    text += "\\n";
  } else if (byte == '"' || byte == '\\') {
    text += {'\\', byte};
  } else {
    append_octal(text, byte);
  }
}

}  // namespace

std::optional<std::string_view> nearest(std::string_view word, std::span<const std::string_view> candidates) {
  constexpr std::size_t kLongestWord = 200;
  if (word.size() > kLongestWord) return std::nullopt;
  std::optional<std::string_view> best;
  std::size_t too_far = std::min<std::size_t>(word.size() / 3, 3) + 1;
  for (const std::string_view candidate : candidates) {
    for (; too_far > 0 && is_within(word, candidate, too_far - 1); --too_far) best = candidate;
  }
  return best;
}

std::string quote_atom(std::string_view name) {
  if (!needs_quotes(name)) return std::string(name);
  std::string text = "'";
  for (const char byte : name) {
    if (byte == '\'') {
      text += "''";
    } else if (byte == '\\' || byte == '\r' || byte == '\x1B' || byte == '\0') {
      append_escape(text, byte);
    } else {
      text += byte;
    }
  }
  return text + '\'';
}

std::string quote_string(std::string_view bytes) {
  std::string text = "\"";
  for (const char byte : bytes) {
    if (byte == '"' || byte == '\\' || static_cast<unsigned char>(byte) < ' ') {
      append_escape(text, byte);
    } else {
      text += byte;
    }
  }
  return text + '"';
}

std::string spell_float(double value) {
  if (std::isnan(value)) return "nan";  // Its sign is an accident of compilation.
  std::array<char, 32> digits{};
  std::string text(digits.data(),
                   std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 16).ptr);
  if (std::isfinite(value) && text.find('.') == std::string::npos)
    text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

}  // namespace kl1::syntax
