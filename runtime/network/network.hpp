// A node's link to the others: it sends goals, keeps remote variables in step, carries the messages of other
// protocols, and stops node 0 when the whole run is over. A node that is alone has none.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "kl1/node.hpp"
#include "network/balancer.hpp"
#include "network/feeds.hpp"
#include "network/message.hpp"
#include "network/reclaimer.hpp"
#include "network/remote_variables.hpp"
#include "network/spawner.hpp"
#include "network/termination.hpp"
#include "network/throttle.hpp"
#include "network/transport.hpp"

namespace kl1 {

class Network final : public Service {
 public:
  /// How many reductions a message may wait for others to join its batch.
  static constexpr abi::Count kBatchReductions = 1000;

  struct Counts {
    std::vector<std::uint64_t> messages;  ///< Sent, by their first word.
    std::uint64_t bytes = 0;
  };

  Network(Node& node, std::unique_ptr<Transport> transport);

  /// Runs a goal, which has not been scheduled, on another node at its own priority.
  void spawn(NodeId to, Goal& goal) { spawner_.spawn(to, goal); }
  /// Starts a message to another node. All messages from one node to another arrive in order.
  OutgoingMessage compose(NodeId to, const Protocol& protocol);
  OutgoingMessage compose(NodeId to, MessageKind kind) { return compose(to, static_cast<Word>(kind)); }
  /// Sends a message of plain words. Another may be half written meanwhile.
  void post(NodeId to, MessageKind kind, std::initializer_list<Word> words);
  /// The same for one that starts with its kind.
  void transmit(NodeId to, std::span<const Word> message);

  /// Starts the messages that are waiting for the end of the turn on their way.
  void flush();
  /// Null if the other node is in this process.
  Names* names_for(NodeId other);

  /// What this node holds for them may be garbage that they have yet to notice.
  void ask_others_to_collect();

  RemoteVariables& variables() { return variables_; }
  Spawner& spawner() { return spawner_; }
  TerminationDetector& termination() { return termination_; }
  Feeds& feeds() { return feeds_; }
  Reclaimer& reclaimer() { return reclaimer_; }
  [[nodiscard]] const TermEncoder& encoder() const { return encoder_; }
  [[nodiscard]] const Counts& counts() const { return counts_; }
  [[nodiscard]] std::uint64_t goals_taken() const { return balancer_.goals_taken(); }

  // For the simulator's audit of a run that is over.

  /// The messages that may bring goals: those sent, less those received.
  [[nodiscard]] std::int64_t balance() const { return termination_.balance(); }
  /// Collects, and lets go of the references that no goal needs.
  void drop_garbage();
  void send_reports();

  void poll() override;
  void on_idle() override;
  bool has_news() override { return transport_->has_news(); }
  [[nodiscard]] bool expects_events() const override {
    return throttle_.is_holding() || reclaimer_.is_holding();
  }
  void before_sleep(Alarms& alarms) override;

 private:
  friend class OutgoingMessage;

  OutgoingMessage compose(NodeId to, Word kind);
  [[nodiscard]] bool may_bring_goals(Word kind) const;
  void receive(IncomingMessage& message);
  void receive_built_in(MessageKind kind, IncomingMessage& message);
  void update_throttle();
  [[nodiscard]] Node::Time hold_deadline() const;
  void let_go_of_unwanted_values(Alarms& alarms);
  void pass_on_token();

  Node& node_;
  std::unique_ptr<Transport> transport_;
  RemoteVariables variables_;
  Feeds feeds_;
  Spawner spawner_;
  Balancer balancer_;
  Throttle throttle_;
  Reclaimer reclaimer_;
  TermEncoder encoder_;
  TermDecoder decoder_;
  TerminationDetector termination_;
  Transport::Delivery deliver_;
  tsl::robin_map<NodeId, std::unique_ptr<Names>> names_;
  std::vector<Word> draft_;
  Counts counts_;
  bool is_batching_ = false;
  /// When an idle node gives up the values that no goal waits for; nothing until it sleeps.
  std::optional<Node::Time> let_go_at_;
  abi::Count reductions_when_idle_ = 0;
};

}  // namespace kl1
