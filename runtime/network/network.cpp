// Sends messages, and routes those that arrive to whoever handles their kind.
#include "network/network.hpp"

#include <chrono>
#include <utility>

#include "network/remote_variables.hpp"

namespace kl1 {

OutgoingMessage& OutgoingMessage::word(Word word) {
  network_.draft_.push_back(word);
  return *this;
}

OutgoingMessage& OutgoingMessage::bytes(std::string_view bytes) {
  wire::append_bytes(network_.draft_, bytes);
  return *this;
}

OutgoingMessage& OutgoingMessage::terms(std::span<const Term> terms, Transfer transfer) {
  network_.encoder_.encode(terms, transfer, to_, network_.draft_);
  return *this;
}

void OutgoingMessage::send() {
  network_.termination_.count_sent();
  network_.transport_->send(to_, network_.draft_);
  if (!network_.is_receiving_) network_.transport_->flush();
}

Network::Network(Node& node, std::unique_ptr<Transport> transport)
    : node_(node),
      transport_(std::move(transport)),
      variables_(std::make_unique<RemoteVariables>(node, *this)),
      encoder_(node.heap(), *variables_),
      decoder_(node.heap(), *variables_),
      termination_(node.id() == NodeId{0}),
      deliver_([this](NodeId from, std::span<const Word> words) {
        IncomingMessage message(from, words, decoder_);
        receive(message);
      }) {}

Network::~Network() = default;

void Network::spawn(NodeId to, Goal& goal) {
  compose(to, MessageKind::Goal)
      .word(wire::from_definition(*goal.predicate))
      .word(static_cast<Word>(goal.priority.as_integer()))
      .terms(goal.arguments(), node_.options().transfer)
      .send();
}

OutgoingMessage Network::compose(NodeId to, const Protocol& protocol) {
  return compose(to, MessageKind::Protocol).word(wire::from_definition(protocol));
}

OutgoingMessage Network::compose(NodeId to, MessageKind kind) {
  draft_.clear();
  draft_.push_back(static_cast<Word>(kind));
  return {*this, to};
}

void Network::post(NodeId to, std::initializer_list<Word> message) {
  termination_.count_sent();
  transport_->send(to, message);
}

void Network::poll() {
  if (const std::optional<NodeId> reader = variables_->backlogs().find_overrun_reader()) {
    awaited_reader_ = reader;
    last_progress_ = std::chrono::steady_clock::now();
  }
  if (awaited_reader_) {
    let_reader_catch_up(*awaited_reader_);
  } else {
    exchange_messages();
  }
}

void Network::before_sleep(Alarms& /*alarms*/) {
  variables_->return_dropped_weights();
  if (!node_.expects_events()) {
    const auto count = static_cast<std::uint32_t>(node_.node_count());
    if (termination_.all_are_done()) {
      for (std::uint32_t other = 1; other < count; ++other) {
        post(NodeId{other}, {static_cast<Word>(MessageKind::Stop)});
      }
      node_.stop();
    } else if (const auto token = termination_.pass_on()) {
      const Word message[] = {static_cast<Word>(MessageKind::Token), static_cast<Word>(token->in_transit),
                              static_cast<Word>(token->disturbed)};
      transport_->send(NodeId{(static_cast<std::uint32_t>(node_.id()) + 1) % count}, message);
    }
  }
  transport_->flush();
}

void Network::exchange_messages() {
  is_receiving_ = true;
  transport_->receive(deliver_);
  is_receiving_ = false;
  variables_->return_dropped_weights();
  transport_->flush();
}

void Network::receive(IncomingMessage& message) {
  const Word first = message.word();
  if (first > static_cast<Word>(MessageKind::Stop)) wire::malformed();
  const auto kind = static_cast<MessageKind>(first);
  if (kind != MessageKind::Token) termination_.count_received();

  // A pause ends when this node has goals that others may be waiting for. More input from a third node does
  // not end it, or the middle of a pipeline would never be held back.
  bool ends_pause = true;
  switch (kind) {
    case MessageKind::Goal: receive_goal(message); break;
    case MessageKind::Read: ends_pause = !variables_->receive_read(message); break;
    case MessageKind::Answer:
      variables_->receive_answer(message);
      ends_pause = message.sender() == awaited_reader_;
      break;
    case MessageKind::Unify: variables_->receive_unify(message); break;
    case MessageKind::Weight:
      variables_->receive_weight(message);
      ends_pause = false;
      break;
    case MessageKind::Protocol: wire::to_definition<Protocol>(message.word()).receive(node_, message); break;
    case MessageKind::Token:
      termination_.take({static_cast<std::int64_t>(message.word()), message.word() != 0});
      ends_pause = false;
      break;
    case MessageKind::Stop: node_.stop(); break;
  }
  if (message.remaining() != 0) wire::malformed();
  if (ends_pause) awaited_reader_.reset();
}

void Network::receive_goal(IncomingMessage& message) {
  const auto& predicate = wire::to_definition<Predicate>(message.word());
  const Term priority = Term::integer(static_cast<std::int64_t>(message.word()));
  arguments_.resize(predicate.arity);
  message.terms(arguments_);
  Goal& goal = node_.make_goal(predicate, arguments_);
  goal.priority = priority;
  node_.schedule(goal);
}

void Network::let_reader_catch_up(NodeId reader) {
  // The reader may not want more until this node has done something else, so patience has a limit.
  constexpr std::chrono::milliseconds kPatience{250};
  StreamBacklogs& backlogs = variables_->backlogs();
  for (std::int64_t unread = backlogs.unread_by(reader);;) {
    exchange_messages();
    const std::int64_t unread_before = std::exchange(unread, backlogs.unread_by(reader));
    const auto now = std::chrono::steady_clock::now();
    if (unread != unread_before) last_progress_ = now;
    if (unread == 0 || now - last_progress_ > kPatience) break;
    if (!awaited_reader_) return pause_again_after_woken_goals(reader);
    transport_->pause(now - last_progress_);
  }
  if (backlogs.unread_by(reader) != 0) backlogs.give_up_on(reader);
  awaited_reader_.reset();
}

/// Woken goals run before those that were ready already, so a goal behind them comes before the producer.
void Network::pause_again_after_woken_goals(NodeId reader) {
  static constexpr Operation kPause{"pause", "i", [](Call& call) {
                                      call.node().service<Network>().awaited_reader_ =
                                          NodeId{static_cast<std::uint32_t>(call.integer(0))};
                                      call.node().interrupt();
                                      return Progress::done();
                                    }};
  static const Predicate kPredicate = Predicate::built_in("network", kPause);
  node_.schedule(node_.make_goal(kPredicate, {Term::integer(static_cast<std::int64_t>(reader))}));
}

}  // namespace kl1
