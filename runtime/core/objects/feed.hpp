// The goal that feeds a stream to a consumer, and its pieces, for a consumer that reads in its own way.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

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

/// The goal, for consumers of the class C. C may offer these short cuts, all or none, which are taken in
/// line. The first two handle the message or change nothing, and throw no Fault. The first and the last may
/// be given a message that is not dereferenced.
///
///     bool try_simple(Term message)          makes no call, and wakes no goal
///     bool try_receive(Node&, Term message)  may do more
///     Term first_input(Term message)         the part that receive() would wait for first, or the message
template <class C>
class Feed {
 public:
  static void attach(Node& node, const C& consumer, Term stream) {
    node.schedule(make_goal(node, kReading, consumer.handle(), stream, Term::pointer(node.callee, 0)));
  }

 private:
  static constexpr bool kHasShortCuts = requires(C& consumer) { consumer.first_input(Term()); };
  static constexpr std::size_t kGoalWords = abi::kGoalHeaderWords + kFeedArity;

  /// Mostly one simple message has come, with a new tail. The steps for that are functions that end by
  /// calling the next, so that none has registers to save.
  static void resume(abi::Registers* registers, Word handle, Word stream_bits, Word opener, Word /*unused*/,
                     Word /*unused*/) {
    if constexpr (kHasShortCuts) {
      const Node& node = Node::of(registers);
      const Term stream = Term::from_bits(stream_bits).deref();
      if (stream.is_list() && node.woken == abi::kNoGoal && !node.must_yield() &&
          reinterpret_cast<Word>(node.heap_top) <= node.heap_limit) [[likely]]
        return take_simple(Node::of(registers), Term::from_bits(handle), stream, Term::from_bits(opener));
    }
    read(registers, handle, stream_bits, opener);
  }

  [[gnu::noinline, gnu::flatten]] static void take_simple(Node& node, Term handle, Term stream, Term opener) {
    C& consumer = static_cast<C&>(Resource::of(handle));
    if (!consumer.try_simple(stream.head())) return await_input(node, handle, stream, opener);
    ++node.reductions;
    const Term tail = stream.tail();
    if (!is_plain(tail)) return read(&node, handle.bits(), tail.bits(), opener.bits());
    wait_on_plain(node, consumer.must_be_closed(), take_words(node), handle, tail, opener, tail);
  }

  [[gnu::noinline, gnu::flatten]] static void await_input(Node& node, Term handle, Term stream, Term opener) {
    const Term input = static_cast<C&>(Resource::of(handle)).first_input(stream.head());
    if (!is_plain(input)) return read(&node, handle.bits(), stream.bits(), opener.bits());
    wait_on_plain(node, true, take_words(node), handle, stream, opener, input);
  }

  /// As compiled code allocates, having looked at the heap's limit.
  static Term* take_words(Node& node) {
    return reinterpret_cast<Term*>(std::exchange(node.heap_top, node.heap_top + kGoalWords));
  }

  [[gnu::noinline, gnu::flatten]] static void read(abi::Registers* registers, Word handle_bits,
                                                   Word stream_bits, Word opener_bits) {
    Node& node = Node::of(registers);
    const Term handle = Term::from_bits(handle_bits);
    const Term opener = Term::from_bits(opener_bits);
    C& consumer = static_cast<C&>(Resource::of(handle));
    for (Term stream = Term::from_bits(stream_bits);;) {
      stream = stream.deref();
      if (node.must_yield()) [[unlikely]]
        return node.put_off(make_goal(node, kReading, handle, stream, opener));
      if (stream.is_variable()) return wait(node, consumer.must_be_closed(), handle, stream, opener, stream);
      const Progress progress = deliver(node, consumer, handle, stream, opener);
      if (!progress.is_done()) return wait(node, true, handle, stream, opener, progress.awaited());
      if (stream.is_nil()) return run_woken(node);
      ++node.reductions;
      run_woken(node);
      stream = stream.tail();
      if (is_plain(stream) && !node.must_yield())
        return wait(node, consumer.must_be_closed(), handle, stream, opener, stream);
    }
  }

  static constexpr Predicate kReading = feed_predicate(resume, false);
  static constexpr Predicate kIdle = feed_predicate(resume, true);

  [[gnu::always_inline]] static Progress deliver(Node& node, C& consumer, Term handle, Term stream,
                                                 Term opener) {
    if (stream.is_list()) {
      const Term message = stream.head().deref();
      if (message.is_variable()) return Progress::wait(message);
      if constexpr (kHasShortCuts) {
        if (consumer.try_receive(node, message)) return Progress::done();
        if (const Term input = consumer.first_input(message); input.is_variable())
          return Progress::wait(input);
      }
    }
    return feed_one(node, kReading, std::array{handle, stream, opener});
  }

  /// Node::make_goal would pass the arguments through memory, and stall on reading them back.
  [[gnu::always_inline]] static Goal& fill_goal(Term* words, const Predicate& predicate, Word priority,
                                                Term handle, Term stream, Term opener) {
    Term* const arguments = words + abi::kGoalHeaderWords;
    arguments[kFeedConsumer] = handle;
    arguments[kFeedStream] = stream;
    arguments[kFeedOpener] = opener;
    return *new (words) Goal{&predicate, kNoGoal, Term::from_bits(priority)};
  }

  [[gnu::always_inline]] static Goal& make_goal(Node& node, const Predicate& predicate, Term handle,
                                                Term stream, Term opener) {
    return fill_goal(node.heap().allocate(kGoalWords), predicate, node.priority, handle, stream, opener);
  }

  /// Suspends the goal. One that `must_go_on` makes the run a deadlock if it never does.
  [[gnu::always_inline]] static void wait(Node& node, bool must_go_on, Term handle, Term stream, Term opener,
                                          Term variable) {
    if (is_plain(variable)) [[likely]] {
      wait_on_plain(node, must_go_on, node.heap().allocate(kGoalWords), handle, stream, opener, variable);
    } else {
      node.suspend(make_goal(node, must_go_on ? kReading : kIdle, handle, stream, opener), variable);
    }
    run_woken(node);
  }

  [[gnu::always_inline]] static void wait_on_plain(Node& node, bool must_go_on, Term* words, Term handle,
                                                   Term stream, Term opener, Term variable) {
    if (must_go_on)
      return Wakeups::suspend(node, fill_goal(words, kReading, node.priority, handle, stream, opener),
                              variable);
    *variable.cells() =
        fill_goal(words, kIdle, node.priority | abi::kAtomBits, handle, stream, opener).term();
  }

  [[gnu::always_inline]] static void run_woken(Node& node) {
    if (node.woken != abi::kNoGoal) node.run_woken();
  }
};

}  // namespace kl1
