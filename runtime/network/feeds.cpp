#include "network/feeds.hpp"

#include <algorithm>

#include "core/scheduler/hooks.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

/// Watching costs a little in every turn, so a node with many streams out watches the longest.
constexpr std::size_t kMostWatched = 64;

/// The reductions for which a reader may wait once its value is there.
constexpr abi::Count kLongestDelay = 200;

Term as_term(Ticket ticket) { return Term::integer(static_cast<std::int64_t>(ticket)); }

}  // namespace

void Feeds::receive_read(IncomingMessage& message) {
  const Term term = network_.variables().exports().get(ExportId{message.word()});
  const Word ticket = message.word();
  if (ticket > Term::kMaxInteger || ticket % node_.node_count() != static_cast<Word>(message.sender()))
    wire::malformed();
  const auto [entry, is_new] =
      feeds_.try_emplace(Ticket{ticket}, Feed{.reader = message.sender(), .rest = terms_.hold(term)});
  if (!is_new) wire::malformed();
  serve(entry);
}

/// A feed may have ended while a message about it was on its way.
Feeds::Entry Feeds::find(const IncomingMessage& message, Word ticket) {
  const auto entry = feeds_.find(Ticket{ticket});
  if (entry != feeds_.end() && entry->second.reader != message.sender()) wire::malformed();
  return entry;
}

void Feeds::receive_credit(IncomingMessage& message) {
  const auto entry = find(message, message.word());
  const std::int64_t words = message.amount();
  if (entry == feeds_.end()) return;
  Feed& feed = entry.value();
  feed.credit += words;

  has_progressed_ |= feed.is_overrun;
  if (feed.state != State::Starved) return;
  std::erase(watched_, entry->first);
  serve(entry);
}

void Feeds::receive_cancel(IncomingMessage& message) {
  const auto entry = find(message, message.word());
  if (entry == feeds_.end()) return;
  if (const Term rest = terms_.get(entry->second.rest).deref(); rest.is_variable()) {
    unhook(node_.heap(), rest, [&](Goal& goal) {
      return goal.predicate == &wake_predicate() && goal.arguments()[0] == as_term(entry->first);
    });
  }
  std::erase(watched_, entry->first);
  close(entry);
}

void Feeds::close(Entry entry) {
  terms_.take(entry.value().rest);
  terms_.take(entry.value().frontier);
  feeds_.erase(entry);
}

/// The goal that waits, on behalf of another node, for a variable of this one.
const Predicate& Feeds::wake_predicate() {
  static constexpr auto kEntry = [](Feeds& feeds, Term ticket) {
    return feeds.feeds_.find(static_cast<Ticket>(ticket.as_integer()));
  };
  static constexpr auto kRun = [](abi::Registers* registers, Word ticket, Word, Word, Word, Word) {
    Node& node = Node::of(registers);
    Feeds& feeds = node.service<Network>().feeds();
    if (const auto entry = kEntry(feeds, Term::from_bits(ticket)); entry != feeds.feeds_.end())
      feeds.serve(entry);
    if (node.woken != abi::kNoGoal) node.run_woken();
  };
  // In a queue, the goal could be kept waiting for ever by one that polls for the reader's reply.
  static constexpr auto kInsteadOfQueueing = [](Node& node, Goal& goal) {
    Feeds& feeds = node.service<Network>().feeds();
    if (const auto entry = kEntry(feeds, goal.arguments()[0]); entry != feeds.feeds_.end())
      feeds.serve_after_turn(entry, kLongestDelay);
  };
  static constexpr Predicate kPredicate{
      .code = kRun, .arity = 1, .may_idle = true, .instead_of_queueing = kInsteadOfQueueing};
  return kPredicate;
}

void Feeds::push() {
  being_pushed_.swap(due_);
  for (const Ticket ticket : being_pushed_) {
    if (const auto entry = feeds_.find(ticket); entry != feeds_.end()) serve(entry);
  }
  being_pushed_.clear();
}

void Feeds::serve_after_turn(Entry entry, abi::Count most_reductions) {
  entry.value().state = State::Due;
  due_.push_back(entry->first);
  node_.note_activity();
  node_.end_turn_within(most_reductions);
}

void Feeds::serve(Entry entry) {
  const Ticket ticket = entry->first;
  Feed& feed = entry.value();
  for (bool has_sent = false; feed.credit > 0; has_sent = true) {
    const Term value = terms_.get(feed.rest).deref();
    if (!value.is_variable()) {
      if (!send(ticket, feed, value)) return close(entry);
    } else if (has_sent) {
      // Waiting at once would make a message of every cell.
      return serve_after_turn(entry, Network::kBatchReductions);
    } else {
      feed.state = State::Waiting;
      return node_.suspend(node_.make_goal(wake_predicate(), {as_term(ticket)}), value);
    }
  }
  feed.state = State::Starved;
  watch(ticket);
}

/// Whether more is to follow.
bool Feeds::send(Ticket ticket, Feed& feed, Term value) {
  constexpr std::size_t kTailWord = 2;
  network_.variables().check_can_travel(value, feed.reader);
  OutgoingMessage message = network_.compose(feed.reader, MessageKind::Answer);
  message.word(static_cast<Word>(ticket)).word(0).term(value, node_.options().transfer);
  const std::optional<TermEncoder::Cut>& cut = network_.encoder().last_cut();
  // Pushing would ask a generator, or a third node, for what the reader may never want.
  const bool goes_on = cut && !(cut->rest.is_variable() && Node::generator_of(cut->rest) != nullptr) &&
                       !is_bound_to_node(cut->rest);
  if (goes_on) message.written()[kTailWord] = static_cast<Word>(cut->reference.id) + 1;
  message.send();
  if (!goes_on) return false;

  feed.credit -= std::ssize(message.written()) - static_cast<std::int64_t>(kTailWord) - 1;
  terms_.replace(feed.rest, cut->rest);
  feed.unread = std::max<std::int64_t>(feed.unread - static_cast<std::int64_t>(cut->cells_before), 0);
  if (feed.unread == 0) terms_.take(feed.frontier);
  if (feed.unread <= kWindow / 2) feed.is_overrun = false;
  return true;
}

void Feeds::watch(Ticket ticket) {
  if (watched_.size() == kMostWatched)
    watched_.erase(
        std::ranges::min_element(watched_, {}, [this](Ticket other) { return feeds_.at(other).unread; }));
  watched_.push_back(ticket);
  // What was made before now says nothing of whether the stream is still growing.
  if (Feed& feed = feeds_.at(ticket); feed.unread == 0) advance_frontier(feed);
}

bool Feeds::measure_watched() {
  if (node_.reductions - measured_at_ < Network::kBatchReductions) return false;
  measured_at_ = node_.reductions;
  bool has_grown = false;
  for (const Ticket ticket : watched_) {
    Feed& feed = feeds_.at(ticket);
    if (advance_frontier(feed) > 0 && feed.unread > feed.lead.allowed) has_grown = feed.is_overrun = true;
  }
  return has_grown;
}

/// Gives the number of cells passed.
std::int64_t Feeds::advance_frontier(Feed& feed) {
  Term tail = terms_.get(feed.unread == 0 ? feed.rest : feed.frontier).deref();
  if (!tail.is_list()) return 0;
  // Brent's method, since a list may be cyclic.
  std::int64_t cells = 0;
  for (Term milestone; tail.is_list() && tail != milestone;) {
    if ((cells & (cells - 1)) == 0) milestone = tail;
    tail = tail.tail().deref();
    ++cells;
  }
  terms_.replace(feed.frontier, tail.is_variable() ? tail : Term::nil());
  feed.unread += cells;
  return tail.is_variable() ? cells : 0;
}

std::chrono::nanoseconds Feeds::patience() const {
  std::chrono::nanoseconds most{};
  for (const Ticket ticket : watched_) {
    if (const Feed& feed = feeds_.at(ticket); feed.is_overrun) most = std::max(most, feed.lead.patience);
  }
  return most;
}

bool Feeds::is_waiting_for(NodeId reader) const {
  return std::ranges::any_of(watched_, [&](Ticket ticket) {
    return feeds_.at(ticket).is_overrun && feeds_.at(ticket).reader == reader;
  });
}

void Feeds::relent() {
  for (const Ticket ticket : watched_) {
    Feed& feed = feeds_.at(ticket);
    if (!std::exchange(feed.is_overrun, false)) continue;
    feed.lead.relent(feed.unread);
    network_.post(feed.reader, MessageKind::Collect, {});
  }
}

}  // namespace kl1
