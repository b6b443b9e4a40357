#include "network/spawner.hpp"

#include <algorithm>

#include "core/scheduler/ready_goals.hpp"
#include "network/network.hpp"

namespace kl1 {

void Spawner::spawn(NodeId to, Goal& goal) {
  Destination& destination = destinations_[to];
  OutgoingMessage message = network_.compose(to, MessageKind::Goal);
  const std::int64_t load = load_of(1, message.goal(goal).written().size());
  destination.unconfirmed += load;
  destination.unasked += load;
  const bool wants_receipt = destination.unasked >= kLoadPerReceipt;
  message.word(static_cast<Word>(wants_receipt ? std::exchange(destination.unasked, 0) : 0)).send();
  if (destination.unconfirmed <= destination.lead.allowed) return;
  has_grown_ = destination.is_overrun = true;
  node_.end_turn_within(Network::kBatchReductions);
}

void Spawner::spawn_here(Goal& goal) {
  constexpr abi::Count kHeadStart = 1000;
  own_goals_.push_back(terms_.hold(goal.term()));
  node_.end_turn_within(kHeadStart);
  node_.note_activity();
  ReadyGoals(node_).note_deferred_work();
}

void Spawner::start_own_goals() {
  for (Held& goal : own_goals_) node_.schedule(*Goal::of(terms_.take(goal)));
  own_goals_.clear();
}

void Spawner::receive_goal(IncomingMessage& message) {
  Goal& goal = message.goal(node_);
  const std::int64_t load = message.amount();
  if (load == 0) return node_.schedule(goal);
  ++receipts_owed_;
  Goal& receipt = node_.make_goal(
      receipt_predicate(), {Term::integer(static_cast<std::int64_t>(message.sender())), Term::integer(load)});
  receipt.priority = goal.priority;
  node_.schedule(goal);
  node_.schedule(receipt);
}

const Predicate& Spawner::receipt_predicate() {
  static constexpr auto kRun = [](Call& call) {
    auto& network = call.node().service<Network>();
    --network.spawner().receipts_owed_;
    network.post(static_cast<NodeId>(call.integer(0)), MessageKind::Receipt,
                 {static_cast<Word>(call.integer(1))});
    return Progress::done();
  };
  static constexpr Operation kReceipt{"receipt", "ii", kRun};
  static const Predicate kPredicate = Predicate::built_in("network", kReceipt);
  return kPredicate;
}

void Spawner::receive_receipt(IncomingMessage& message) {
  Destination& destination = destinations_[message.sender()];
  const std::int64_t load = message.amount();
  if (load <= 0 || load > destination.unconfirmed) wire::malformed();
  destination.unconfirmed -= load;

  has_progressed_ |= destination.is_overrun;
  if (destination.unconfirmed <= kWindow / 2) destination.is_overrun = false;
}

void Spawner::relent() {
  for (auto entry = destinations_.begin(); entry != destinations_.end(); ++entry) {
    if (std::exchange(entry.value().is_overrun, false)) entry.value().lead.relent(entry->second.unconfirmed);
  }
}

std::chrono::nanoseconds Spawner::patience() const {
  std::chrono::nanoseconds most{};
  for (const auto& [node, destination] : destinations_) {
    if (destination.is_overrun) most = std::max(most, destination.lead.patience);
  }
  return most;
}

}  // namespace kl1
