// What `-s`, `--profile` and `--timeline` gather on a node. debug/records.hpp prints it.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "kl1/node.hpp"

namespace kl1 {

/// A time by which events on different nodes can be ordered, as well as their machines' clocks allow.
std::chrono::nanoseconds shared_time(const Node& node);

struct Usage {
  Word reductions = 0;
  Word nanoseconds = 0;
  Word suspensions = 0;
};

struct Event {
  enum Kind : std::uint8_t { kWork, kCollection, kDirectory, kSend, kReceive, kKinds };

  Word kind;
  Word node;
  Word start;  ///< In nanoseconds.
  Word end;
  Word peer = 0;
  Word message = 0;  ///< Its kind.
  Word bytes = 0;
};

/// In nanoseconds. A shorter gap between two turns is not worth showing.
inline constexpr Word kShortGap = 2000;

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

  [[nodiscard]] const std::unordered_map<const Predicate*, Usage>& usage() const { return usage_; }
  [[nodiscard]] const std::vector<Event>& events() const { return events_; }
  [[nodiscard]] Word lost_events() const { return lost_events_; }

 private:
  void add(const Event& event);

  Node& node_;
  bool keeps_events_;
  std::unordered_map<const Predicate*, Usage> usage_;
  std::vector<Event> events_;
  Word lost_events_ = 0;
  std::size_t last_work_ = 0;  ///< Among the events, from 1.
};

/// Shows what the runtime does between goals, for as long as it lives, as the work of a predicate.
class Activity {
 public:
  /// With a `span`, it is in the timeline too.
  Activity(Node& node, const Predicate& predicate, std::optional<Event::Kind> span = std::nullopt);
  ~Activity();
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;

 private:
  Node& node_;
  Recorder* recorder_;
  const Predicate& predicate_;
  std::optional<Event::Kind> span_;
  abi::Count reductions_;
  Word span_start_ = 0;
  Node::Time start_;
};

}  // namespace kl1
