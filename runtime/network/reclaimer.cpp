// Every node's part in a round. The leader's is in round.cpp.
#include "network/reclaimer.hpp"

#include <algorithm>
#include <utility>

#include "core/scheduler/ready_goals.hpp"
#include "core/scheduler/turns.hpp"
#include "network/network.hpp"
#include "network/round.hpp"
#include "network/survey.hpp"

namespace kl1 {
namespace {

constexpr NodeId kLeader{0};

}  // namespace

Reclaimer::Reclaimer(Node& node, Network& network) : node_(node), network_(network) {}

Reclaimer::~Reclaimer() = default;

void Reclaimer::send(NodeId to, RoundStep step, const std::vector<Word>& words) {
  if (to != node_.id())
    return network_.compose(to, MessageKind::Reclaim).word(static_cast<Word>(step)).words(words).send();
  std::vector<Word>& message = own_mail_.emplace_back(1, static_cast<Word>(step));
  message.insert(message.end(), words.begin(), words.end());
}

void Reclaimer::ask_for_round() {
  if (!std::exchange(is_in_round_, true)) send(kLeader, RoundStep::Ask);
}

void Reclaimer::read_mail_and_hold() {
  while (!own_mail_.empty()) {
    for (const std::vector<Word>& words : std::exchange(own_mail_, {})) {
      wire::Reader message(words);
      receive(node_.id(), message);
    }
  }
  if (is_holding_) ReadyGoals(node_).hold_all();
}

void Reclaimer::receive(NodeId sender, wire::Reader& message) {
  const Word word = message.word();
  if (word > static_cast<Word>(RoundStep::Verdict)) wire::malformed();
  const auto step = static_cast<RoundStep>(word);
  const bool is_for_leader = step == RoundStep::Ask || step == RoundStep::Report || step == RoundStep::Used;
  if ((is_for_leader ? node_.id() : sender) != kLeader) wire::malformed();
  switch (step) {
    case RoundStep::Ask:
      // The round that is under way will do.
      if (!round_)
        round_ = std::make_unique<Round>(node_.node_count(), sender, std::bind_front(&Reclaimer::send, this));
      return;
    case RoundStep::Report:
    case RoundStep::Used:
      if (!round_) wire::malformed();
      if (round_->receive(sender, step, message)) round_.reset();
      return;
    case RoundStep::Survey:
      is_in_round_ = is_survey_due_ = true;
      node_.note_activity();
      return node_.end_turn_within(0);
    case RoundStep::Check: return check(Suspects::read(message));
    case RoundStep::Verdict: largest_heap_ = message.word(); return let_go(Suspects::read(message));
  }
}

/// Exports and requests take memory outside the heap too.
std::size_t Reclaimer::kept_words() const {
  constexpr std::size_t kWordsPerEntry = 32;
  RemoteVariables& variables = network_.variables();
  return node_.heap().remote_words() +
         kWordsPerEntry * (variables.exports().holding() + variables.open_requests());
}

void Reclaimer::review_collection() {
  constexpr std::size_t kWorthAskingWords = std::size_t{1} << 20;
  constexpr std::size_t kSmallHeapWords = 8192;
  const Heap& heap = node_.heap();
  network_.variables().weaken_unawaited();
  if (std::exchange(is_survey_due_, false)) survey();
  full_collections_seen_ = heap.full_collections();
  review_overdraft();
  least_kept_ = std::min(least_kept_, kept_words());
  // A round costs every node a full collection, so the garbage must be worth that of the largest.
  const std::size_t worth =
      std::min(std::max(kWorthAskingWords, largest_heap_ / 2), heap.largest_words() / 8);
  // Under stress, rounds follow each other for as long as they are cheap.
  const bool is_stressed =
      node_.options().heap.collect_always && std::max(largest_heap_, heap.live_words()) < kSmallHeapWords;
  if (is_holding_ || is_stressed || kept_words() >= std::max(2 * least_kept_, worth)) ask_for_round();
}

/// A heap that is over its limit is full only once rounds have stopped shrinking it. One round may not be
/// enough, since references that are in messages count as alive.
void Reclaimer::review_overdraft() {
  constexpr int kMostVainRounds = 3;
  constexpr std::size_t kWorthyShrinkage = 64;
  Heap& heap = node_.heap();
  const bool was_holding = std::exchange(is_holding_, heap.is_overdrawn());
  if (!is_holding_) {
    if (was_holding) ReadyGoals(node_).release();
  } else if (!was_holding || heap.live_words() < least_overdrawn_ - least_overdrawn_ / kWorthyShrinkage) {
    least_overdrawn_ = heap.live_words();
    vain_rounds_ = 0;
  } else if (!is_in_round_ && ++vain_rounds_ == kMostVainRounds) {
    heap.exhaust();
  }
}

void Reclaimer::survey() {
  Heap& heap = node_.heap();
  RemoteVariables& variables = network_.variables();
  std::vector<Word> report{0};
  if (heap.remote_words() > 0 || variables.exports().size() > 0 || variables.imports().has_proxies()) {
    heap.request_full_collection();
    Turns(node_).collect();
    heap.restore_limit();
    variables.report_dropped();
    variables.weights().send();
    report[0] = heap.live_words() - heap.remote_words();
    survey_remote_data(node_, network_).write(report);
    least_kept_ = kept_words();
  } else {
    NodeGraph().write(report);
  }
  send(kLeader, RoundStep::Report, report);
}

void Reclaimer::check(const Suspects& suspects) {
  RemoteVariables& variables = network_.variables();
  Suspects used = suspects;
  std::erase_if(used.exports, [&](ExportId id) { return variables.exports().is_unused_since_audit(id); });
  std::erase_if(used.requests, [&](Ticket ticket) { return variables.is_unused_since_audit(ticket); });
  std::vector<Word> words;
  used.write(words);
  send(kLeader, RoundStep::Used, words);
}

void Reclaimer::let_go(const Suspects& garbage) {
  is_in_round_ = false;
  for (const ExportId id : garbage.exports) network_.variables().exports().sever(id);
  for (const Ticket ticket : garbage.requests) network_.variables().cancel(ticket);
  if (garbage.empty() && !is_holding_) return;
  node_.heap().request_full_collection();
  node_.end_turn_within(0);
}

}  // namespace kl1
