// What `-s`, `--profile` and `--timeline` gather on each node, and their reports.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "kl1/node.hpp"
#include "network/wire.hpp"

namespace kl1::debug {

struct Usage {
  Word reductions = 0;
  Word nanoseconds = 0;
  Word suspensions = 0;
};

struct Event {
  enum Kind : std::uint8_t { kWork, kCollection, kSend, kReceive, kKinds };

  Word kind;
  Word node;
  Word start;  ///< In nanoseconds.
  Word end;
  Word peer = 0;
  Word message = 0;  ///< Its kind.
  Word bytes = 0;
};

struct Records {
  std::map<std::string, Usage> predicates;  ///< By name and place.
  std::vector<Event> events;                ///< Each node's are together.
  Word lost_events = 0;

  void add(const Records& other);
  void write(std::vector<Word>& words) const;
  /// Throws Fault if the words are malformed.
  static Records read(wire::Reader& reader);

  /// The tables that the options ask for.
  [[nodiscard]] std::string tables(const RunOptions& options) const;
  /// In Chrome's trace format.
  [[nodiscard]] std::string timeline(const Program& program, std::size_t nodes) const;
};

/// A node has one only if its options ask for any of these.
class Recorder {
 public:
  explicit Recorder(Node& node) : node_(node), keeps_events_(!node.options().timeline.empty()) {}

  Usage& usage(const Predicate& predicate) { return usage_[&predicate]; }
  /// 0 if no timeline is wanted.
  [[nodiscard]] Word now() const;
  /// From `start` until now.
  void add_span(Event::Kind kind, Word start);
  void add_message(Event::Kind kind, NodeId peer, std::span<const Word> message);

  Records take();

 private:
  void add(const Event& event);

  Node& node_;
  bool keeps_events_;
  std::unordered_map<const Predicate*, Usage> usage_;
  Records records_;
  std::size_t last_work_ = 0;  ///< Among the events, from 1.
};

}  // namespace kl1::debug
