// The goal that feeds a stream to a consumer, in pieces, for a consumer that reads its stream in its own way.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "kl1/node.hpp"

namespace kl1 {

/// The goal's arguments are the consumer, the stream, and the built-in call that opened it.
enum FeedArgument : std::uint8_t { kFeedConsumer, kFeedStream, kFeedOpener, kFeedArity };

std::string describe_feed(Heap& heap, const Predicate& predicate, std::span<const Term> arguments);

constexpr Predicate feed_predicate(abi::Code code, bool may_idle) {
  return {.code = code,
          .arity = kFeedArity,
          .ignores_priority = true,
          .may_idle = may_idle,
          .describe = describe_feed};
}

/// Gives the consumer the first message, or the end, of a stream that is bound. An error ends the run.
Progress feed_one(Node& node, const Predicate& feed, std::span<const Term> arguments);

}  // namespace kl1
