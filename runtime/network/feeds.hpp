// The owner's side of reading a remote variable.
//
// A read opens a feed, which sends the value once there is one. If that is the start of a list, the feed
// stays open and pushes the rest as it is made, for as many words as the reader has given credit. A feed
// without credit counts the cells that pile up behind it, so that the node can hold back their producer.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "network/message.hpp"
#include "network/throttle.hpp"

namespace kl1 {

/// Names a read, uniquely in the run: a count times the number of nodes, plus the reader's own.
enum class Ticket : Word { None };

class Feeds {
 public:
  Feeds(Node& node, Network& network) : node_(node), network_(network), terms_(node.heap()) {
    terms_.mark_remote();
  }

  void receive_read(IncomingMessage& message);
  void receive_credit(IncomingMessage& message);
  void receive_cancel(IncomingMessage& message);
  /// Sends what the streams have grown by in this turn.
  void push();

  /// Whether a stream that is too far ahead of its reader has grown, since this was last asked.
  bool measure_backlogs() { return !watched_.empty() && measure_watched(); }
  /// Whether the reader of such a stream has got on, likewise.
  bool take_progress() { return std::exchange(has_progressed_, false); }
  /// The most for any such stream, or zero if there is none.
  [[nodiscard]] std::chrono::nanoseconds patience() const;
  [[nodiscard]] bool is_waiting_for(NodeId reader) const;
  /// Lets those streams get twice as far ahead, and asks their readers whether they still hold them.
  void relent();

  /// Calls `visit` with the ticket and the variable of each feed that waits for a value.
  template <class Visit>
  void for_each_waiting(const Visit& visit) const {
    for (const auto& [ticket, feed] : feeds_) {
      if (feed.state == State::Waiting) visit(ticket, terms_.get(feed.rest).deref());
    }
  }

 private:
  /// The unread load that a stream may have before its producer is held back.
  static constexpr std::int64_t kWindow = 32768;

  enum class State : std::uint8_t {
    Waiting,  ///< A goal waits for `rest`.
    Due,      ///< It will look at `rest` when the turn ends.
    Starved,  ///< It has no credit.
  };
  struct Feed {
    NodeId reader{};
    State state = State::Waiting;
    bool is_overrun = false;
    bool is_counted = false;  ///< Whether it has been measured since it began to starve.
    std::int64_t credit = 1;
    ExportId rest_id{};
    Held rest;
    Held hook;                      ///< The goal that waits.
    Held frontier;                  ///< The tail up to which cells have been counted.
    std::int64_t unread_cells = 0;  ///< From `rest` to there.
    std::int64_t unread = 0;        ///< Their load, as load_of() gives it.
    Lead lead{kWindow};
  };
  using Entry = tsl::robin_map<Ticket, Feed>::iterator;

  static const Predicate& wake_predicate();
  Entry find(const IncomingMessage& message, Word ticket);
  void serve(Entry entry);
  void serve_after_turn(Entry entry, abi::Count most_reductions);
  bool send(Ticket ticket, Feed& feed, Term value);
  void count_as_read(Feed& feed, std::int64_t cells);
  void starve(Entry entry);
  void unhook(Feed& feed);
  void close(Entry entry);
  bool measure_watched();
  bool advance_frontier(Feed& feed, std::size_t most_words);

  Node& node_;
  Network& network_;
  TermStore terms_;
  tsl::robin_map<Ticket, Feed> feeds_;
  std::vector<Ticket> due_;
  std::vector<Ticket> being_pushed_;
  std::vector<Ticket> watched_;  ///< Some of the starved.
  abi::Count next_measure_ = 0;
  std::uint64_t allocated_when_measured_ = 0;
  bool has_progressed_ = false;
};

}  // namespace kl1
