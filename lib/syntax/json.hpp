// Text inside JSON.
#pragma once

#include <string>
#include <string_view>

namespace kl1::syntax {

/// A JSON string with this text. A byte that is not part of UTF-8 becomes U+FFFD.
std::string json_string(std::string_view text);

}  // namespace kl1::syntax
