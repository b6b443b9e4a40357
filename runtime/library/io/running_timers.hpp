// The timers and tickers that a node has running.
//
// One keeps the run going only while a goal waits for its variable, and is forgotten once nothing can reach
// that variable. Only the variable's owner can tell either, so a timer moves to that node.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "core/heap/weak_terms.hpp"
#include "kl1/node.hpp"
#include "library/io/events.hpp"

namespace kl1 {
class IncomingMessage;
}

namespace kl1::io {

class Timers final : public Service, WeakTerms::Owner {
 public:
  using Interval = std::chrono::nanoseconds;

  explicit Timers(Node& node);
  static void add_protocol(Library& library);

  /// Binds the variable to [].
  void bind_after(Interval delay, Term variable) { start({variable, delay}); }
  /// Adds [] to the list at each period, and ends the list once `stop` is bound.
  void tick_every(Interval period, Term stop, Term list) { start({list, period, period, stop}); }
  /// For what else comes from outside the program, such as a signal. Gives a variable whose value will be
  /// passed on to the target, and which is alive only as long as the target is.
  Term relay_to(Term target);
  /// Starts a timer that another node has passed on.
  void receive(IncomingMessage& message);

  void poll() override;
  [[nodiscard]] bool expects_events() const override;
  void before_sleep(Alarms& alarms) override;

 private:
  using TimerId = std::int64_t;

  struct Request {
    Term target;
    std::optional<Interval> delay;  ///< A relay has none.
    Interval period{};              ///< Zero unless it is a ticker.
    Term stop;                      ///< For a relay, the variable whose value it passes on.
  };
  struct Timer {
    WeakTerms::Slot target = WeakTerms::Slot::None;
    std::optional<Events::Appointment> due;
    Interval period{};
    bool is_relay = false;
    Held stopper;  ///< The goal that waits for `stop`.
  };

  void start(const Request& request);
  void send_to_owner(const Request& request, NodeId owner);
  void set_due(TimerId id, Timer& timer, Node::Time time);
  void fire(TimerId id, Node::Time time);
  void end(TimerId id);
  void stop(TimerId id, Term value);
  void forget(TimerId id);
  void review(TimerId id);
  void give(Term target, Term value);
  [[nodiscard]] bool is_awaited(TimerId id, const Timer& timer) const;
  bool must_keep(Word key, Term target) override;
  void note_lost(Word key) override { to_review_.push_back(static_cast<TimerId>(key)); }

  Node& node_;
  Events& events_;
  WeakTerms targets_;
  TermStore stoppers_;
  std::map<TimerId, Timer> timers_;
  TimerId last_id_ = 0;
  std::size_t least_running_ = 0;  ///< Since the number last brought on a collection.
  mutable std::vector<TimerId> to_review_;
  mutable TimerId last_awaited_ = 0;
  mutable Node::Time next_search_;
  mutable bool is_search_owed_ = false;
};

}  // namespace kl1::io
