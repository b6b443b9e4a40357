#include "network/spawner.hpp"

#include <algorithm>

#include "core/scheduler/ready_goals.hpp"
#include "network/network.hpp"

namespace kl1 {

void Spawner::spawn(NodeId to, Goal& goal) {
  Destination& destination = destinations_[to];
  const bool wants_receipt = ++destination.unconfirmed % kGoalsPerReceipt == 0;
  network_.compose(to, MessageKind::Goal).word(wants_receipt ? 1 : 0).goal(goal).send();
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
  const bool wants_receipt = message.word() != 0;
  Goal& goal = message.goal(node_);
  if (!wants_receipt) return node_.schedule(goal);
  ++receipts_owed_;
  Goal& receipt =
      node_.make_goal(receipt_predicate(), {Term::integer(static_cast<std::int64_t>(message.sender()))});
  receipt.priority = goal.priority;
  node_.schedule(goal);
  node_.schedule(receipt);
}

const Predicate& Spawner::receipt_predicate() {
  static constexpr auto kRun = [](Call& call) {
    auto& network = call.node().service<Network>();
    --network.spawner().receipts_owed_;
    network.post(static_cast<NodeId>(call.integer(0)), MessageKind::Receipt, {});
    return Progress::done();
  };
  static constexpr Operation kReceipt{"receipt", "i", kRun};
  static const Predicate kPredicate = Predicate::built_in("network", kReceipt);
  return kPredicate;
}

void Spawner::receive_receipt(const IncomingMessage& message) {
  Destination& destination = destinations_[message.sender()];
  if (destination.unconfirmed < kGoalsPerReceipt) wire::malformed();
  destination.unconfirmed -= kGoalsPerReceipt;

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
