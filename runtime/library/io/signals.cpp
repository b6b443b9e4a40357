// Turns signals into streams. The handler writes the signal's number to a pipe that the node watches.
#include <fcntl.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <map>
#include <utility>
#include <vector>

#include "core/heap/weak_terms.hpp"
#include "library/io/events.hpp"
#include "library/io/requests.hpp"
#include "library/io/results.hpp"
#include "library/io/running_timers.hpp"

namespace kl1::io {
namespace {

/// For each signal, the pipe of the node that asked for it last. Handlers belong to the process.
constinit std::array<std::atomic<int>, NSIG> signal_pipes{};

void forward_signal(int signal) {
  const int saved_error = errno;
  const auto number = static_cast<unsigned char>(signal);
  // A full pipe holds thousands of signals already, so losing this one is no worse than Unix is.
  [[maybe_unused]] const ssize_t written = ::write(signal_pipes[number], &number, 1);
  errno = saved_error;
}

/// A stream that the program has dropped is forgotten.
class Signals final : public Service, WeakTerms::Owner {
 public:
  explicit Signals(Node& node) : node_(node), events_(node.service<Events>()), terms_(node.heap(), *this) {}

  /// False if the signal cannot be caught.
  bool subscribe(int signal, Term stream) {
    if (!pipe_) {
      pipe_ = Pipe::make();
      if (!pipe_) return false;
      listen();
    }
    std::atomic<int>& target = signal_pipes[static_cast<std::size_t>(signal)];
    auto subscription = subscriptions_.find(signal);
    if (subscription == subscriptions_.end() || target != pipe_.writing.number()) {
      target = pipe_.writing.number();
      struct sigaction action{};
      struct sigaction earlier{};
      action.sa_handler = forward_signal;
      action.sa_flags = SA_RESTART;
      if (sigaction(signal, &action, &earlier) != 0) return false;
      subscription = subscriptions_.try_emplace(signal, Subscription{earlier}).first;
    }
    add_tail(subscription->second, stream);
    return true;
  }

  /// The numbers stay the same, since the handler and Events know them.
  void renew_pipe() {
    if (!pipe_) return;
    const Pipe fresh = Pipe::make();
    if (!fresh || dup3(fresh.reading.number(), pipe_.reading.number(), O_CLOEXEC) < 0 ||
        dup3(fresh.writing.number(), pipe_.writing.number(), O_CLOEXEC) < 0) {
      throw system_fault("catch signals in the new process");
    }
  }

  void finish() override {
    for (const auto& [signal, subscription] : subscriptions_) {
      if (subscription.earlier.sa_handler == forward_signal) continue;
      sigaction(signal, &subscription.earlier, nullptr);
      // Another run in this process must install the handler again when it next subscribes.
      signal_pipes[static_cast<std::size_t>(signal)] = -1;
    }
  }

 private:
  struct Subscription {
    struct sigaction earlier;
    std::vector<WeakTerms::Slot> tails;
  };

  void add_tail(Subscription& subscription, Term tail) {
    std::vector<WeakTerms::Slot>& tails = subscription.tails;
    if (tails.size() == tails.capacity()) {
      for (WeakTerms::Slot& slot : tails) {
        if (!terms_.get(slot)) terms_.remove(slot);
      }
      std::erase(tails, WeakTerms::Slot::None);
      tails.reserve(2 * tails.size());
    }
    tails.push_back(terms_.add(node_.service<Timers>().relay_to(tail), 0));
  }

  void listen() {
    events_.when_ready(pipe_.reading.number(), Readiness::Readable, [this] {
      unsigned char signal = 0;
      while (::read(pipe_.reading.number(), &signal, 1) == 1) deliver(signal);
      listen();
    });
  }

  void deliver(int signal) {
    Subscription& subscription = subscriptions_.at(signal);
    for (WeakTerms::Slot slot : std::exchange(subscription.tails, {})) {
      const std::optional<Term> tail = terms_.get(slot);
      terms_.remove(slot);
      if (!tail) continue;
      const Term rest = node_.heap().variable();
      node_.bind(*tail, node_.heap().cons(Term::integer(signal), rest));
      add_tail(subscription, rest);
    }
  }

  Node& node_;
  Events& events_;
  WeakTerms terms_;
  Pipe pipe_{Descriptor(), Descriptor()};
  std::map<int, Subscription> subscriptions_;
};

Progress open_signal_stream(Call& call) {
  const std::int64_t signal = call.integer(0);
  // Returning from a handler for one of these would only repeat the fault.
  const bool is_fault = signal == SIGSEGV || signal == SIGBUS || signal == SIGILL || signal == SIGFPE;
  const Term stream = call.heap().variable();
  const bool is_caught = signal > 0 && signal < NSIG && !is_fault &&
                         call.node().service<Signals>().subscribe(static_cast<int>(signal), stream);
  return call.answer(1, is_caught ? normal(call.heap(), stream) : abnormal());
}

}  // namespace

Operations with_signal_requests(const Operations& base) {
  return {base, {{"signal_stream", "i?", open_signal_stream}}};
}

void renew_signals_after_fork(Node& node) { node.service<Signals>().renew_pipe(); }

}  // namespace kl1::io
