// How lines and columns are counted. A column is a UTF-8 character, or a byte that is not part of one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "syntax/encoding.hpp"
#include "syntax/expr.hpp"

namespace kl1::syntax {

/// The length of the LF, CR LF or CR that `text` starts with, or 0.
inline std::size_t line_ending_bytes(std::string_view text) {
  if (text.starts_with("\r\n")) return 2;
  return text.starts_with('\n') || text.starts_with('\r') ? 1 : 0;
}

/// The length of the first column of `text`, which is not empty.
inline std::size_t column_bytes(std::string_view text) {
  return static_cast<unsigned char>(text[0]) < 0x80 ? 1 : std::max<std::size_t>(decode_utf8(text).bytes, 1);
}

/// Where `text` ends if it starts at `position`.
inline Position position_after(Position position, std::string_view text) {
  while (!text.empty()) {
    if (text[0] >= ' ' && text[0] <= '~') {
      ++position.column;
      text.remove_prefix(1);
    } else if (const std::size_t ending = line_ending_bytes(text)) {
      position = {position.line + 1, 1};
      text.remove_prefix(ending);
    } else {
      if (!text.starts_with(kUtf8Mark)) ++position.column;
      text.remove_prefix(column_bytes(text));
    }
  }
  return position;
}

}  // namespace kl1::syntax
