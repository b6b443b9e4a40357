#include "network/balancer.hpp"

#include <algorithm>
#include <bit>

#include "core/scheduler/ready_goals.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

/// A search empties the native stack, so one that finds nothing is repeated ever less often.
constexpr abi::Count kShortestInterval = 300;
constexpr abi::Count kLongestInterval = 200'000;
constexpr abi::Count kReductionsPerGoalSeen = 4;
/// A gift that lasts fewer reductions was hardly worth its messages, so the next is to be larger.
constexpr abi::Count kWorthwhileGift = 5000;
constexpr std::size_t kLargestGift = 256;

}  // namespace

Balancer::Balancer(Node& node, Network& network)
    : node_(node),
      network_(network),
      dimensions_(static_cast<std::size_t>(std::bit_width(node.node_count() - 1))) {}

void Balancer::send_wants() {
  may_ask_ = false;
  if (fed_at_) {
    const bool was_brief = node_.reductions - *fed_at_ < kWorthwhileGift;
    appetite_ = std::clamp<std::size_t>(was_brief ? 2 * appetite_ : appetite_ / 2, 1, kLargestGift);
  }
  const auto self = static_cast<Word>(node_.id());
  const auto ask_once = [&](Word other) {
    const auto victim = static_cast<NodeId>(other);
    if (other != self && other < node_.node_count() && asked_.insert(victim).second)
      network_.post(victim, MessageKind::Want, {self, appetite_, 0});
  };
  // Node 0 must not hear from everybody at the start.
  if (fed_at_) ask_once(static_cast<Word>(donor_));
  for (std::size_t dimension = 0; dimension < dimensions_; ++dimension)
    ask_once(self ^ (Word{1} << dimension));
}

void Balancer::receive_want(IncomingMessage& message) {
  const Word thief = message.word();
  const Want want{static_cast<NodeId>(thief), message.word(), message.word()};
  if (thief >= node_.node_count() || want.thief == node_.id() || want.goals - 1 >= kLargestGift)
    wire::malformed();
  if (std::ranges::find(wants_, want.thief, &Want::thief) != wants_.end()) return;
  if (wants_.empty()) next_search_ = search_interval_ = 0;
  wants_.push_back(want);
}

void Balancer::receive_gift(IncomingMessage& message) {
  for (; message.remaining() > 0; ++goals_taken_) node_.schedule(message.goal(node_));
  asked_.erase(message.sender());
  donor_ = message.sender();
  fed_at_ = node_.reductions;
  may_ask_ = true;
  search_interval_ = 0;
  next_search_ = node_.reductions + kShortestInterval;
  for (Want& want : wants_) want.is_passed_on = false;
}

void Balancer::search_if_due() {
  if (node_.reductions < next_search_) return node_.end_turn_within(next_search_ - node_.reductions);
  std::size_t wanted = 0;
  for (const Want& want : wants_) wanted += want.goals;
  std::size_t effort = 0;
  const std::vector<Goal*> goals = ReadyGoals(node_).take_movable(wanted, effort);

  give(goals);
  if (goals.empty() && effort > 0) pass_on_wants();
  search_interval_ =
      std::clamp(goals.empty() ? 2 * search_interval_ : 0, kShortestInterval, kLongestInterval);
  next_search_ = node_.reductions + search_interval_ + kReductionsPerGoalSeen * effort;
  if (!wants_.empty()) node_.end_turn_within(next_search_ - node_.reductions);
}

/// Deals the goals round, since the first are the largest.
void Balancer::give(std::span<Goal* const> goals) {
  std::vector<std::vector<Goal*>> hands(std::min(goals.size(), wants_.size()));
  for (std::size_t turn = 0; !goals.empty(); turn = (turn + 1) % hands.size()) {
    if (hands[turn].size() == wants_[turn].goals) continue;
    hands[turn].push_back(goals.front());
    goals = goals.subspan(1);
  }
  for (const std::vector<Goal*>& hand : hands) {
    OutgoingMessage gift = network_.compose(wants_.front().thief, MessageKind::Gift);
    for (Goal* const goal : hand) gift.goal(*goal);
    gift.send();
    wants_.pop_front();
  }
}

void Balancer::pass_on_wants() {
  for (Want& want : wants_) {
    if (!fed_at_ || want.thief == donor_ || want.hops >= dimensions_ ||
        std::exchange(want.is_passed_on, true))
      continue;
    network_.post(donor_, MessageKind::Want, {static_cast<Word>(want.thief), want.goals, want.hops + 1});
  }
}

}  // namespace kl1
