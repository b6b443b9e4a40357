// Comparing, hashing and printing whole terms. All of it copes with deep and cyclic terms.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "kl1/heap.hpp"
#include "kl1/term.hpp"

namespace kl1 {

/// The standard order: integers, atoms by name, lists, functors, vectors, strings, floats, other objects.
/// `order` is negative, zero or positive once the terms are bound far enough to tell.
Progress compare(Heap& heap, Term left, Term right, std::int64_t& order);

/// Whether two terms are the same without binding anything. They differ if any bound parts do.
Progress match(Heap& heap, Term left, Term right, bool& same);

/// A hash that is equal for equal terms on every node and in every run.
Progress hash(Heap& heap, Term term, std::uint64_t& result);

/// Waits for the first unbound variable in the term, if it has one.
Progress check_ground(Heap& heap, Term term);

/// Whether following the term's parts could go on for ever.
bool is_cyclic(Heap& heap, Term term);

/// The text of `builtin:print`: no operators and no quotes around atoms. A cycle is cut with "...".
std::string print_text(Heap& heap, Term term);

/// A term for an error message, on one line and cut short if it is large.
std::string describe(Heap& heap, Term term);

/// The name under which an unbound variable prints, such as "_2F".
std::string variable_name(Term variable);
/// The same, but alike in every run that does the same.
std::string variable_name(const Heap& heap, Term variable);

}  // namespace kl1
