// Which floats are the same term.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace kl1 {

/// Gives one NaN for all. Their signs and payloads depend on the processor and on how a compiler arranged the
/// arithmetic, so programs must not see them.
inline double with_plain_nan(double value) {
  return std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value;
}

inline std::uint64_t float_bits(double value) { return std::bit_cast<std::uint64_t>(with_plain_nan(value)); }

inline bool same_float(double left, double right) {
  return left == right || (std::isnan(left) && std::isnan(right));
}

}  // namespace kl1
