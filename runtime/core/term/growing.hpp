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

/// What to wait for, when a question about two terms has stopped at `variable`. A hash's two terms are one.
Progress follow_question(Node& node, Question question, Term left, Term right, Term variable);

// These are match(), compare() and hash(), except in what they wait for.

inline Progress await_match(Node& node, Term left, Term right, bool& same) {
  const Progress progress = match(node.heap(), left, right, same);
  return progress.is_done() ? progress
                            : follow_question(node, Question::Match, left, right, progress.awaited());
}

inline Progress await_order(Node& node, Term left, Term right, std::int64_t& order) {
  const Progress progress = compare(node.heap(), left, right, order);
  return progress.is_done() ? progress
                            : follow_question(node, Question::Order, left, right, progress.awaited());
}

inline Progress await_hash(Node& node, Term term, std::uint64_t& result) {
  const Progress progress = hash(node.heap(), term, result);
  return progress.is_done() ? progress
                            : follow_question(node, Question::Hash, term, term, progress.awaited());
}

}  // namespace kl1
