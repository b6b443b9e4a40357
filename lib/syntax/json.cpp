#include "syntax/json.hpp"

#include <algorithm>

#include "syntax/encoding.hpp"

namespace kl1::syntax {

std::string json_string(std::string_view text) {
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string quoted = "\"";
  while (!text.empty()) {
    const auto [code, bytes] = decode_utf8(text);
    if (bytes == 0) {
      quoted += "\\ufffd";
    } else if (code < ' ' || code == 0x7F) {
      quoted += {'\\', 'u', '0', '0', kHex[code / 16], kHex[code % 16]};
    } else {
      if (code == '"' || code == '\\') quoted += '\\';
      quoted += text.substr(0, bytes);
    }
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return quoted + '"';
}

}  // namespace kl1::syntax
