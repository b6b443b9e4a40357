// Making vectors and strings from others, for the built-ins and for the helpers that compiled code calls.
#pragma once

#include <cstdint>
#include <utility>

#include "kl1/heap.hpp"

namespace kl1 {

/// Two vectors or two strings, end to end.
Term joined(Heap& heap, Term lower, Term upper);

/// The parts of a vector or a string before an index, and from it on.
std::pair<Term, Term> split_at(Heap& heap, Term sequence, std::size_t at);

/// The index of the first such byte, or -1. As in KLIC, both ends are searched, and backwards if the start is
/// after the end. Either may be the string's size.
std::int64_t find_byte(Heap& heap, Term string, std::size_t start, std::size_t end, std::int64_t byte);

}  // namespace kl1
