// What the calls between predicates say about recursion, and about how often each may run.
#pragma once

#include <cstddef>
#include <vector>

#include "front/normal_form.hpp"

namespace kl1::passes {

/// For each predicate, a number that it shares with just those that it is mutually recursive with. A callee's
/// is never above its caller's.
std::vector<std::size_t> recursive_groups(const front::Program& program);

/// For each predicate, the most recursions that a chain of calls passes through on its way to and into it.
/// One with 0 runs only as often as the text says. One that has no caller here, other than `main:main`, may
/// be called from any loop elsewhere, so it starts with 1.
///
///   main :- rows(9).   rows(N) :- cells(N), rows(M).   cells(N) :- draw(N), cells(M).   =>   0, 1, 2, and 2
///   for draw
std::vector<std::size_t> loop_depths(const front::Program& program);

}  // namespace kl1::passes
