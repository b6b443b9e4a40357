// Reading a number that must be the whole of a text, in any locale.
#pragma once

#include <cstdint>
#include <string_view>
#include <variant>

namespace kl1::syntax {

enum class BadNumber : std::uint8_t { Malformed, TooLarge };

/// A float as C writes it: "-1.5", "+.5", "2e10", "0x1.8p3", "inf" or "nan". Layout may surround it. One that
/// is too close to zero for a double is zero.
std::variant<double, BadNumber> read_float(std::string_view text);

/// A decimal integer of 60 bits. It may have a sign, and layout may surround it.
std::variant<std::int64_t, BadNumber> read_integer(std::string_view text);

}  // namespace kl1::syntax
