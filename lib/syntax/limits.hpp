// What the reader refuses to read. The limit on nesting is kMaxNesting, beside Expr.
#pragma once

#include <cstddef>
#include <cstdint>

namespace kl1::syntax {

/// For a source file, and for one term on a stream.
inline constexpr std::size_t kMaxTextBytes = std::size_t{64} << 20;
/// The arguments of a functor. Lists and vectors may be of any length.
inline constexpr std::size_t kMaxWrittenArity = 65535;
/// Integers run from -kIntegerBound to kIntegerBound - 1.
inline constexpr std::uint64_t kIntegerBound = std::uint64_t{1} << 59;

}  // namespace kl1::syntax
