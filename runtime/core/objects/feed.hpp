// The goal that feeds a stream to a consumer, and its pieces, for a consumer that reads in its own way.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>

#include "core/scheduler/wakeups.hpp"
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

/// The goal, for consumers of the class C. If C has `bool try_receive(Node&, Term message)`, that is offered
/// each message first, in line. It must handle the message or change nothing, and must not throw Fault.
template <class C>
class Feed {
 public:
  static void attach(Node& node, const C& consumer, Term stream) {
    node.schedule(node.make_goal(kReading, {consumer.handle(), stream, Term::pointer(node.callee, 0)}));
  }

 private:
  static void resume(abi::Registers* registers, Word handle_bits, Word stream_bits, Word opener_bits,
                     Word /*unused*/, Word /*unused*/) {
    Node& node = Node::of(registers);
    const Term handle = Term::from_bits(handle_bits);
    const Term opener = Term::from_bits(opener_bits);
    C& consumer = static_cast<C&>(Resource::of(handle));
    for (Term stream = Term::from_bits(stream_bits);; stream = stream.tail()) {
      stream = stream.deref();
      if (node.must_yield()) [[unlikely]]
        return node.put_off(node.make_goal(kReading, {handle, stream, opener}));
      if (stream.is_variable()) {
        Wakeups::suspend_new(node, consumer.must_be_closed() ? kReading : kIdle,
                             std::array{handle, stream, opener}, stream);
        break;
      }
      if (!try_receive(node, consumer, stream) && !receive(node, handle, stream, opener)) break;
      ++node.reductions;
      if (node.woken != abi::kNoGoal) node.run_woken();
    }
    if (node.woken != abi::kNoGoal) node.run_woken();
  }

  static constexpr Predicate kReading = feed_predicate(resume, false);
  static constexpr Predicate kIdle = feed_predicate(resume, true);

  [[gnu::always_inline]] static bool try_receive(Node& node, C& consumer, Term stream) {
    if constexpr (requires { consumer.try_receive(node, stream); }) {
      return stream.is_list() && consumer.try_receive(node, stream.head().deref());
    }
    return false;
  }

  /// False if the stream has ended, or the goal has suspended on a part of the message.
  [[gnu::noinline]] static bool receive(Node& node, Term handle, Term stream, Term opener) {
    const std::array arguments{handle, stream, opener};
    const Progress progress = feed_one(node, kReading, arguments);
    if (progress.is_done()) return !stream.is_nil();
    Wakeups::suspend_new(node, kReading, arguments, progress.awaited());
    return false;
  }
};

}  // namespace kl1
