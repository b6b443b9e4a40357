// Runs the nodes on one thread, each with a virtual clock, over a network whose delays come from a seed.
//
// The node whose next step is earliest takes a turn, which lasts no longer than a message from another could
// take to reach it. The nodes run the code that they run on threads: only the transport and the clock differ.
#pragma once

#include <tsl/robin_map.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <random>
#include <set>
#include <tuple>
#include <vector>

#include "data/pool/dispatcher.hpp"
#include "launch/run/node_group.hpp"

namespace kl1 {

class Simulator {
 public:
  /// Connects the nodes, which must not take a turn once this object has gone.
  Simulator(NodeGroup& nodes, const RunOptions& options);

  /// Runs the nodes to their end, and concludes them.
  void run(const std::function<void(Node&)>& start);
  /// Until the last goal ran or message was handled; finding out that nothing is left is not counted.
  [[nodiscard]] std::chrono::nanoseconds duration() const { return last_activity_; }

 private:
  using Time = std::chrono::nanoseconds;
  static constexpr Time kNever = Time::max();
  class Link;

  struct Letter {
    NodeId peer;  ///< The receiver in an outbox, and the sender in an inbox.
    std::vector<Word> words;
  };
  /// When a node next acts, a random number that breaks ties, and the node.
  using Step = std::tuple<Time, std::uint64_t, std::size_t>;

  struct Host {
    Time offset{};  ///< The clock, less the cost of the reductions and of the pools' work.
    const pool::Dispatcher* pools = nullptr;
    Time idle{};
    Time spin_end{};
    Time link_free{};
    Step step{kNever, 0, 0};
    std::vector<Letter> outbox;
    std::multimap<Time, Letter> inbox;
    tsl::robin_map<NodeId, Time> last_arrivals;  ///< Of what it has sent, to keep that in order.
    std::vector<Alarms::Descriptor> descriptors;
  };

  [[nodiscard]] Time clock(std::size_t index) const;
  void schedule(std::size_t index, Time time);
  void dispatch(std::size_t from);
  Time latency();
  void step(std::size_t index, Time time);
  abi::Count turn_length(std::size_t index);
  void rest(std::size_t index);
  void watch_descriptors(Time patience);
  void run_until_stopped();
  void audit();

  NodeGroup& nodes_;
  const Costs costs_;
  std::mt19937_64 random_;  ///< The standard fixes this engine's output, but not that of its distributions.
  std::vector<Host> hosts_;
  std::set<Step> steps_;
  std::set<std::size_t> listeners_;  ///< The nodes that sleep on descriptors.
  Time now_{};
  Time last_activity_{};
};

}  // namespace kl1
