// Decoding UTF-8 and UTF-16, and recognising the other encodings well enough to name them in a message.
#include "syntax/encoding.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace kl1::syntax {
namespace {

constexpr bool within(char32_t code, char32_t first, char32_t last) { return code >= first && code <= last; }

unsigned char byte_at(std::string_view text, std::size_t index) {
  return static_cast<unsigned char>(text[index]);
}

bool is_euc_jp(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    const unsigned char lead = byte_at(text, at++);
    if (lead < 0x80) continue;
    if (lead != 0x8E && lead != 0x8F && lead < 0xA1) return false;
    for (int trailing = lead == 0x8F ? 2 : 1; trailing > 0; --trailing, ++at) {
      if (at == text.size() || byte_at(text, at) < 0xA1) return false;
    }
  }
  return true;
}

}  // namespace

Utf8Character decode_utf8(std::string_view text) {
  if (text.empty()) return {};
  const unsigned char lead = byte_at(text, 0);
  if (lead < 0x80) return {lead, 1};
  if (!within(lead, 0xC2, 0xF4)) return {};
  std::size_t bytes = 2;
  if (lead >= 0xE0) bytes = lead >= 0xF0 ? 4 : 3;
  if (text.size() < bytes) return {};
  char32_t code = lead & (0x7FU >> bytes);
  for (std::size_t index = 1; index < bytes; ++index) {
    if ((byte_at(text, index) & 0xC0) != 0x80) return {};
    code = (code << 6) | (byte_at(text, index) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  if (!within(code, kSmallest[bytes], 0x10FFFF) || within(code, 0xD800, 0xDFFF)) return {};
  return {code, bytes};
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned trailing = 1;
  if (code >= 0x800) trailing = code >= 0x10000 ? 3 : 2;
  text += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  while (trailing-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * trailing)) & 0x3FU));
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t bytes = decode_utf8(text).bytes;
    if (bytes == 0) return false;
    text.remove_prefix(bytes);
  }
  return true;
}

bool ends_inside_shift_jis(std::string_view text) {
  if (text.empty() || byte_at(text, text.size() - 1) < 0x81 || is_utf8(text) || is_euc_jp(text)) return false;
  // Latin-1 text also ends in what looks like a first byte, but it never uses this range.
  bool uses_low_lead = false;
  std::size_t at = 0;
  while (at < text.size()) {
    const unsigned char lead = byte_at(text, at);
    uses_low_lead = uses_low_lead || within(lead, 0x81, 0x9F);
    at += within(lead, 0x81, 0x9F) || within(lead, 0xE0, 0xFC) ? 2 : 1;
  }
  return uses_low_lead && at > text.size();
}

bool is_capital(char32_t code) {
  if (within(code, 0x100, 0x137) || within(code, 0x14A, 0x177)) return code % 2 == 0;
  if (within(code, 0x139, 0x148) || within(code, 0x179, 0x17E)) return code % 2 == 1;
  return (within(code, 0xC0, 0xDE) && code != 0xD7) || code == 0x178 || within(code, 0x386, 0x38F) ||
         within(code, 0x391, 0x3AB) || within(code, 0x400, 0x42F);
}

std::string_view lookalike_name(char32_t code) {
  struct Range {
    char32_t first;
    char32_t last;
    std::string_view name;
  };
  static constexpr std::array<Range, 18> kRanges = {{
      {0x80, 0x9F, "a control character"},
      {0xA0, 0xA0, "a no-break space"},
      {0xAD, 0xAD, "a soft hyphen"},
      {0x2000, 0x200A, "a typographic space"},
      {0x200B, 0x200F, "an invisible character"},
      {0x2010, 0x2015, "a typographic dash"},
      {0x2018, 0x201F, "a typographic quote"},
      {0x2028, 0x202F, "an invisible character"},
      {0x205F, 0x206F, "an invisible character"},
      {0x2212, 0x2212, "a typographic minus sign"},
      {0x3000, 0x3000, "a full-width space"},
      {0x3001, 0x3002, "full-width punctuation"},
      {0xFEFF, 0xFEFF, "a byte order mark"},
      {0xFF01, 0xFF0F, "full-width punctuation"},
      {0xFF1A, 0xFF20, "full-width punctuation"},
      {0xFF3B, 0xFF3E, "full-width punctuation"},
      {0xFF5B, 0xFF5E, "full-width punctuation"},
      {0xFFFD, 0xFFFD, "the mark of a failed conversion"},
  }};
  const auto* found = std::ranges::find_if(
      kRanges, [code](const Range& range) { return within(code, range.first, range.last); });
  return found == kRanges.end() ? std::string_view() : found->name;
}

std::optional<Utf16Decoder> Utf16Decoder::for_mark(std::string_view start) {
  if (start.starts_with("\xFE\xFF")) return Utf16Decoder(true);
  if (start.starts_with("\xFF\xFE")) return Utf16Decoder(false);
  return std::nullopt;
}

void Utf16Decoder::decode(std::string_view bytes, std::string& text) {
  for (const char byte : bytes) {
    const char32_t second = static_cast<unsigned char>(byte);
    if (!first_byte_) {
      first_byte_ = static_cast<unsigned char>(byte);
      continue;
    }
    const char32_t first = *first_byte_;
    first_byte_.reset();
    add_unit(big_endian_ ? (first << 8) | second : (second << 8) | first, text);
  }
}

void Utf16Decoder::finish(std::string& text) {
  if (first_byte_ || high_surrogate_ != 0) add_damage(text);
  first_byte_.reset();
  high_surrogate_ = 0;
}

void Utf16Decoder::add_unit(char32_t unit, std::string& text) {
  const char32_t high = std::exchange(high_surrogate_, 0);
  const bool is_low = within(unit, 0xDC00, 0xDFFF);
  if (high != 0 && is_low) {
    append_utf8(text, 0x10000 + ((high - 0xD800) << 10) + (unit - 0xDC00));
    return;
  }
  if (high != 0 || is_low) add_damage(text);
  if (within(unit, 0xD800, 0xDBFF)) {
    high_surrogate_ = unit;
  } else if (!is_low) {
    append_utf8(text, unit);
  }
}

void Utf16Decoder::add_damage(std::string& text) {
  if (!first_damage_) first_damage_ = text.size();
  append_utf8(text, 0xFFFD);
}

}  // namespace kl1::syntax
