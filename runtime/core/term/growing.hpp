// Comparing and hashing terms that are still growing, for a goal that starts from the top after each wait.
//
// Waking such a goal for every new cell would take quadratic time. So once it has come a long way, it waits
// for a signal instead, and *follower* goals go on from where it stopped. They give the signal when the
// answer may be known, or when they have come as far again. A signal that comes too early does no harm.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kl1/inspect.hpp"
#include "kl1/node.hpp"

namespace kl1 {

/// Stopping after a fixed number of parts gives equal cyclic terms one hash, however they are folded.
inline constexpr std::size_t kMostHashedParts = std::size_t{1} << 20;

/// A predicate whose goals run as soon as they are woken, and are no deadlock if they never are.
Predicate follower(const Operation& operation);

enum class Question : std::uint8_t { Match, Order, Hash };

/// What to wait for, when a question about two dereferenced terms has stopped at `variable`, after looking at
/// `steps` pairs of their parts. A hash's two terms are one.
Progress follow_question(Node& node, Question question, Term left, Term right, Term variable,
                         std::size_t steps);
/// Fewer steps are quicker to repeat than to follow.
inline constexpr std::size_t kFewestFollowedSteps = 64;

// These are match() and compare(), except in what they wait for.
Progress await_match(Node& node, Term left, Term right, bool& same);
Progress await_order(Node& node, Term left, Term right, std::int64_t& order);

}  // namespace kl1
