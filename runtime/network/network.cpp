// Sends messages, routes those that arrive to whoever handles their kind, and gives the parts their turns.
#include "network/network.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <chrono>
#include <utility>

#include "core/scheduler/inspector.hpp"
#include "core/scheduler/recorder.hpp"
#include "core/scheduler/turns.hpp"
#include "network/proxy.hpp"

namespace kl1 {

OutgoingMessage& OutgoingMessage::terms(std::span<const Term> terms, Transfer transfer) {
  network_.encoder_.encode(terms, transfer, to_, words_, names_);
  return *this;
}

OutgoingMessage& OutgoingMessage::goal(Goal& goal) {
  return word(goal.predicate->number)
      .word(goal.priority.bits())
      .terms(goal.arguments(), network_.node_.options().transfer);
}

void OutgoingMessage::send() {
  if (names_ != nullptr && names_->has_unexplained()) {
    std::vector<Word> explanation{static_cast<Word>(MessageKind::Names)};
    names_->explain(explanation);
    const bool was_batching = std::exchange(network_.is_batching_, true);
    network_.transmit(to_, explanation);
    network_.is_batching_ = was_batching;
  }
  network_.transmit(to_, words_);
}

void OutgoingMessage::send_as(std::size_t messages) {
  send();
  network_.counts_.messages[words_[0]] += messages - 1;
}

Goal& IncomingMessage::goal(Node& node) {
  const Predicate* const predicate = node.program().numbered(word());
  const Term priority = Term::from_bits(word());
  if (predicate == nullptr || !priority.is_integer() || priority.as_integer() < 0) wire::malformed();
  // A pragma's goal holds a goal record, and a guard is no goal at all.
  if (predicate->operation != nullptr &&
      (predicate->name.name().starts_with('@') || predicate->module.name() == "guard"))
    wire::malformed();
  boost::container::small_vector<Term, 8> arguments(predicate->arity);
  terms({arguments.data(), arguments.size()});
  Goal& goal = node.make_goal(*predicate, {arguments.data(), arguments.size()});
  goal.priority = priority;
  return goal;
}

Network::Network(Node& node, std::unique_ptr<Transport> transport)
    : node_(node),
      transport_(std::move(transport)),
      variables_(node, *this),
      feeds_(node, *this),
      spawner_(node, *this),
      balancer_(node, *this),
      throttle_(node),
      reclaimer_(node, *this),
      encoder_(node.heap(), variables_),
      decoder_(node.heap(), variables_),
      termination_(node.id() == NodeId{0}),
      deliver_([this](NodeId from, std::span<const Word> words) {
        if (Recorder* const recorder = Inspector(node_).recorder())
          recorder->add_message(Event::kReceive, from, words);
        IncomingMessage message(from, words, decoder_, names_for(from));
        receive(message);
      }),
      counts_{std::vector<std::uint64_t>(kMessageKinds + node.program().library().protocols().size())} {}

// Sending.

bool Network::may_bring_goals(Word kind) const {
  if (kind < kMessageKinds) return kind < static_cast<Word>(MessageKind::Cancel);
  return node_.program().library().protocols()[kind - kMessageKinds]->may_bring_goals;
}

Names* Network::names_for(NodeId other) {
  const std::size_t per_process = node_.options().nodes;
  if (per_process == node_.node_count() ||
      static_cast<std::size_t>(other) / per_process == static_cast<std::size_t>(node_.id()) / per_process) {
    return nullptr;
  }
  std::unique_ptr<Names>& names = names_[other];
  if (!names) names = std::make_unique<Names>();
  return names.get();
}

OutgoingMessage Network::compose(NodeId to, const Protocol& protocol) {
  const std::span<const Protocol* const> protocols = node_.program().library().protocols();
  const auto place = std::ranges::find(protocols, &protocol);
  if (place == protocols.end())
    throw Fault("the protocol " + std::string(protocol.name) + " is not in the library");
  return compose(to, kMessageKinds + static_cast<Word>(place - protocols.begin()));
}

OutgoingMessage Network::compose(NodeId to, Word kind) {
  draft_.clear();
  draft_.push_back(kind);
  return {*this, to, draft_, names_for(to)};
}

void Network::post(NodeId to, MessageKind kind, std::initializer_list<Word> words) {
  boost::container::small_vector<Word, 4> message{static_cast<Word>(kind)};
  for (const Word word : words) message.push_back(word);
  transmit(to, {message.data(), message.size()});
}

/// A turn's first message goes at once, for the sake of latency. The rest go together when it ends.
void Network::transmit(NodeId to, std::span<const Word> message) {
  if (may_bring_goals(message[0])) termination_.count_sent();
  ++counts_.messages[message[0]];
  counts_.bytes += message.size_bytes();
  if (Recorder* const recorder = Inspector(node_).recorder())
    recorder->add_message(Event::kSend, to, message);
  transport_->send(to, message);
  if (std::exchange(is_batching_, true)) return node_.end_turn_within(kBatchReductions);
  transport_->flush();
}

void Network::flush() {
  transport_->flush();
  is_batching_ = false;
}

// Turns.

void Network::poll() {
  is_batching_ = true;
  reclaimer_.review_heap();
  // Goals that the coming messages wake are not held, since other nodes may be waiting for them.
  const bool has_stream_grown = feeds_.measure_backlogs();
  if (spawner_.take_growth() || has_stream_grown) throttle_.hold();
  spawner_.start_own_goals();
  transport_->receive(deliver_);
  variables_.postponed().finish_ready();
  feeds_.push();
  if (throttle_.is_holding()) update_throttle();
  reclaimer_.poll();
  balancer_.share();
  variables_.report_dropped();
  flush();
}

void Network::on_idle() {
  if (!expects_events()) balancer_.ask();
  flush();
}

void Network::update_throttle() {
  const bool has_stream_moved = feeds_.take_progress();
  if (spawner_.take_progress() || has_stream_moved) throttle_.note_progress();
  // With nobody left to wait for, the patience is zero.
  if (node_.now() < hold_deadline()) return;
  throttle_.release();
  let_go_at_.reset();
  feeds_.relent();
  spawner_.relent();
}

Node::Time Network::hold_deadline() const {
  return throttle_.deadline(std::max(feeds_.patience(), spawner_.patience()));
}

void Network::ask_others_to_collect() {
  for (std::uint32_t other = 0; other < node_.node_count(); ++other) {
    if (NodeId{other} != node_.id()) post(NodeId{other}, MessageKind::Collect, {});
  }
}

void Network::before_sleep(Alarms& alarms) {
  is_batching_ = true;
  variables_.weights().send();
  if (throttle_.is_holding()) alarms.wake_by(hold_deadline());
  let_go_of_unwanted_values(alarms);
  if (termination_.has_token() && !node_.expects_events()) pass_on_token();
  flush();
  transport_->before_sleep(alarms);
}

/// A node that has been idle for long is not merely slow to read a stream: it waits for something else,
/// which may need the producer to go on. And a read that no goal waits for must not make a timer of its owner
/// look needed.
void Network::let_go_of_unwanted_values(Alarms& alarms) {
  using namespace std::chrono_literals;
  if (std::exchange(reductions_when_idle_, node_.reductions) != node_.reductions) let_go_at_.reset();
  const std::size_t requests = variables_.open_requests();
  if (requests == 0 || let_go_at_ == Node::Time::max()) return;
  if (!let_go_at_) let_go_at_ = node_.now() + 20ms + 1us * requests;
  if (node_.now() < *let_go_at_) return alarms.wake_by(*let_go_at_);
  if (throttle_.is_holding()) {
    // The middle of a pipeline must keep its input held back, but two nodes must not wait for each other.
    variables_.cancel_unawaited(
        [this](const Proxy& proxy) { return feeds_.is_waiting_for(proxy.reference.owner); });
  } else if (node_.expects_events()) {
    variables_.pause_unawaited();
  } else {
    variables_.cancel_unawaited([](const Proxy& /*proxy*/) { return true; });
  }
  let_go_at_ = Node::Time::max();
}

void Network::pass_on_token() {
  if (termination_.all_are_done()) return Turns(node_).fall_quiet();
  const std::optional<TerminationDetector::Token> token = termination_.pass_on();
  if (!token) return;
  const NodeId next{
      static_cast<std::uint32_t>((static_cast<std::size_t>(node_.id()) + 1) % node_.node_count())};
  post(next, MessageKind::Token, {static_cast<Word>(token->in_transit), static_cast<Word>(token->disturbed)});
}

void Network::drop_garbage() {
  variables_.cancel_unawaited([](const Proxy& /*proxy*/) { return true; });
  node_.heap().request_full_collection();
  Turns(node_).collect();
}

void Network::send_reports() {
  variables_.weights().send();
  flush();
}

// Receiving.

void Network::receive(IncomingMessage& message) {
  const Word kind = message.word();
  if (kind >= counts_.messages.size()) wire::malformed();
  if (may_bring_goals(kind)) {
    termination_.count_received();
    node_.note_activity();
  }
  // The ticks of an abandoned stream must not put off letting go of it. A goal that they wake does.
  const bool is_mere_answer =
      kind == static_cast<Word>(MessageKind::Answer) && let_go_at_ != Node::Time::max();
  if ((may_bring_goals(kind) && !is_mere_answer) || kind == static_cast<Word>(MessageKind::Cancel))
    let_go_at_.reset();
  if (kind < kMessageKinds) {
    receive_built_in(static_cast<MessageKind>(kind), message);
  } else {
    node_.program().library().protocols()[kind - kMessageKinds]->receive(node_, message);
  }
  if (message.remaining() != 0) wire::malformed();
}

void Network::receive_built_in(MessageKind kind, IncomingMessage& message) {
  switch (kind) {
    case MessageKind::Goal: return spawner_.receive_goal(message);
    case MessageKind::Gift: return balancer_.receive_gift(message);
    case MessageKind::Read: return feeds_.receive_read(message);
    case MessageKind::Answer: return variables_.receive_answer(message);
    case MessageKind::Credit: return feeds_.receive_credit(message);
    case MessageKind::Unify: return variables_.receive_unify(message);
    case MessageKind::Cancel: return feeds_.receive_cancel(message);
    case MessageKind::Weights: return variables_.receive_weights(message);
    case MessageKind::Collect:
      variables_.weaken_unawaited();
      node_.heap().request_full_collection();
      return node_.end_turn_within(0);
    case MessageKind::Receipt: return spawner_.receive_receipt(message);
    case MessageKind::Want: return balancer_.receive_want(message);
    case MessageKind::Names:
      if (message.names() == nullptr) wire::malformed();
      return message.names()->learn(message);
    case MessageKind::Token: return termination_.take({message.amount(), message.word() != 0});
    case MessageKind::Reclaim: return reclaimer_.receive(message.sender(), message);
  }
}

}  // namespace kl1
