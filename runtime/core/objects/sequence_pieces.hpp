// Cutting and joining long vectors and strings without copying them, and reading a string in part.
#pragma once

#include <cstddef>
#include <string_view>

#include "kl1/heap.hpp"

namespace kl1 {

/// A sequence of up to so many words costs no more to copy than to share.
inline constexpr std::size_t kMostCopiedWords = 256;
/// The most elements of a vector, or of a string that is updated or shared.
inline constexpr std::size_t kMostVersionedElements = (std::size_t{1} << 29) - 1;

/// Whether a vector or a string of this size is made by the next two functions, and not by copying.
constexpr bool is_worth_sharing(bool is_vector, std::size_t size) {
  return size > kMostCopiedWords * (is_vector ? 1 : abi::kWordBytes) && size <= kMostVersionedElements;
}
/// Two vectors or two strings, end to end.
Term shared_join(Heap& heap, Term lower, Term upper);
/// The elements of a vector or a string from `start` up to `end`.
Term shared_part(Heap& heap, Term sequence, std::size_t start, std::size_t end);

/// As many bytes as lie together in a string that is not plain, from an index below its size. Valid as
/// string_bytes() is.
std::string_view string_run_from(Heap& heap, Term string, std::size_t index);
/// The start of a string: enough of it to order it against `other`. Valid as string_bytes() is.
std::string_view bytes_to_compare(Heap& heap, Term string, Term other);

}  // namespace kl1
