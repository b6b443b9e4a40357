// A node's link to the others: it sends goals, keeps remote variables in step, carries the messages of other
// protocols, and stops the node when the whole run is over. A node that is alone has none.
#pragma once

#include <chrono>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "kl1/node.hpp"
#include "network/term_codec.hpp"
#include "network/termination.hpp"
#include "network/transport.hpp"
#include "network/wire.hpp"

namespace kl1 {

class Network;
class RemoteVariables;

enum class MessageKind : std::uint8_t {
  Goal,      ///< Predicate, priority; the arguments.
  Read,      ///< Export, ticket. Asks for the value, once there is one.
  Answer,    ///< Ticket; the value.
  Unify,     ///< Export; the term to unify it with.
  Weight,    ///< Export, generation, and weight minted (positive) or returned (negative).
  Protocol,  ///< A Protocol, then whatever that reads.
  Token,     ///< In transit, disturbed. See termination.hpp.
  Stop,      ///< The run is over.
};

/// A message being written. Finish one before starting the next.
class OutgoingMessage {
 public:
  OutgoingMessage& word(Word word);
  OutgoingMessage& bytes(std::string_view bytes);
  /// Sharing is kept among the terms of one call.
  OutgoingMessage& terms(std::span<const Term> terms, Transfer transfer);
  OutgoingMessage& term(Term term, Transfer transfer) { return terms({&term, 1}, transfer); }
  void send();

 private:
  friend class Network;
  OutgoingMessage(Network& network, NodeId to) : network_(network), to_(to) {}

  Network& network_;
  NodeId to_;
};

/// A message being read, in the order in which it was written.
class IncomingMessage : public wire::Reader {
 public:
  IncomingMessage(NodeId from, std::span<const Word> words, TermDecoder& decoder)
      : Reader(words), sender_(from), decoder_(decoder) {}

  [[nodiscard]] NodeId sender() const { return sender_; }
  void terms(std::span<Term> terms) { decoder_.decode(*this, terms); }
  Term term() {
    Term result;
    terms({&result, 1});
    return result.deref();
  }

 private:
  NodeId sender_;
  TermDecoder& decoder_;
};

/// A family of messages that a part of the runtime defines for itself. It must outlive the run.
struct Protocol {
  std::string_view name;
  /// Called between goals on the node that a message was sent to.
  void (*receive)(Node& node, IncomingMessage& message);
};

class Network final : public Service {
 public:
  Network(Node& node, std::unique_ptr<Transport> transport);
  ~Network() override;

  /// Runs a goal, which has not been scheduled, on another node at its own priority.
  void spawn(NodeId to, Goal& goal);
  /// Starts a message to another node. All messages from one node to another arrive in order.
  OutgoingMessage compose(NodeId to, const Protocol& protocol);
  OutgoingMessage compose(NodeId to, MessageKind kind);
  /// Queues a message of plain words that is in no hurry. Another may be half written meanwhile.
  void post(NodeId to, std::initializer_list<Word> message);

  RemoteVariables& variables() { return *variables_; }
  [[nodiscard]] const TermEncoder& encoder() const { return encoder_; }

  void poll() override;
  void before_sleep(Alarms& alarms) override;

 private:
  friend class OutgoingMessage;

  void exchange_messages();
  void receive(IncomingMessage& message);
  void receive_goal(IncomingMessage& message);
  void let_reader_catch_up(NodeId reader);
  void pause_again_after_woken_goals(NodeId reader);

  Node& node_;
  std::unique_ptr<Transport> transport_;
  std::unique_ptr<RemoteVariables> variables_;
  TermEncoder encoder_;
  TermDecoder decoder_;
  TerminationDetector termination_;
  Transport::Delivery deliver_;
  std::vector<Word> draft_;
  std::vector<Term> arguments_;
  bool is_receiving_ = false;             ///< Replies are then sent together, at the end.
  std::optional<NodeId> awaited_reader_;  ///< Whom the node is pausing for, until something else needs it.
  std::chrono::steady_clock::time_point last_progress_;  ///< Of that reader.
};

}  // namespace kl1
