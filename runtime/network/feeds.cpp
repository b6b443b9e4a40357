#include "network/feeds.hpp"

#include <algorithm>
#include <cmath>

#include "core/scheduler/hooks.hpp"
#include "core/term/walk.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

/// Watching costs a little in every turn, so a node with many streams out watches the longest.
constexpr std::size_t kMostWatched = 64;

/// The reductions for which a reader may wait once its value is there.
constexpr abi::Count kLongestDelay = 200;

Term as_term(Ticket ticket) { return Term::integer(static_cast<std::int64_t>(ticket)); }

/// Roughly the words that a term takes, or `most` if it has more.
std::size_t words_in(Heap& heap, Term term, std::size_t most) {
  Walk walk;
  std::size_t words = 0;
  do {
    const std::span<const Term> parts = parts_of(heap, term);
    walk.enter(parts);
    words += parts.size();
    if (term.is_object())
      words += wire::words_for_bytes(term.object_class().contents(heap, term).bytes.size());
  } while (words < most && walk.next(term));
  return std::min(words, most);
}

}  // namespace

void Feeds::receive_read(IncomingMessage& message) {
  const ExportId id{message.word()};
  const Term term = network_.variables().exports().get(id);
  const Word ticket = message.word();
  if (ticket > Term::kMaxInteger || ticket % node_.node_count() != static_cast<Word>(message.sender()))
    wire::malformed();
  const auto [entry, is_new] = feeds_.try_emplace(
      Ticket{ticket}, Feed{.reader = message.sender(), .rest_id = id, .rest = terms_.hold(term)});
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

  has_progressed_ |= feed.is_overrun && words > 0;
  if (feed.state == State::Waiting && feed.credit <= 0) return starve(entry);
  if (feed.state != State::Starved || feed.credit <= 0) return;
  std::erase(watched_, entry->first);
  serve(entry);
}

void Feeds::receive_cancel(IncomingMessage& message) {
  const auto entry = find(message, message.word());
  if (entry == feeds_.end()) return;
  std::erase(watched_, entry->first);
  close(entry);
}

/// Other nodes may have many reads of one variable, so the goal is not searched for in the variable's chain.
void Feeds::unhook(Feed& feed) {
  const Term hook = terms_.take(feed.hook);
  if (hook.is_goal() && Goal::of(hook)->is_suspended()) abandon(*Goal::of(hook));
}

void Feeds::close(Entry entry) {
  unhook(entry.value());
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
  unhook(feed);
  for (bool has_sent = false; feed.credit > 0; has_sent = true) {
    const Term value = terms_.get(feed.rest).deref();
    if (!value.is_variable()) {
      if (!send(ticket, feed, value)) return close(entry);
    } else if (has_sent) {
      // Waiting at once would make a message of every cell.
      return serve_after_turn(entry, Network::kBatchReductions);
    } else {
      feed.state = State::Waiting;
      Goal& hook = node_.make_goal(wake_predicate(), {as_term(ticket)});
      feed.hook = terms_.hold(hook.term());
      return node_.suspend(hook, value);
    }
  }
  starve(entry);
}

/// Whether more is to follow.
bool Feeds::send(Ticket ticket, Feed& feed, Term value) {
  constexpr std::size_t kTailWord = 2;
  network_.variables().check_can_travel(value, feed.reader);
  OutgoingMessage message = network_.compose(feed.reader, MessageKind::Answer);
  message.word(static_cast<Word>(ticket)).word(0).term(value, node_.options().transfer);
  const std::optional<TermEncoder::Cut> cut = network_.encoder().last_cut();
  // Pushing would ask a generator, or a third node, for what the reader may never want.
  const bool goes_on = cut && !(cut->rest.is_variable() && Node::generator_of(cut->rest) != nullptr) &&
                       !is_bound_to_node(cut->rest);
  ExportTable& exports = network_.variables().exports();
  // What a stream has grown by is new, and so no sign that a term is being unfolded.
  const bool is_growth =
      !is_cut(feed.rest_id) && exports.stage(feed.rest_id) == ExportTable::Stage::Streaming;
  exports.advance(feed.rest_id, ExportTable::Stage::Served);
  if (goes_on) {
    feed.rest_id = cut->reference.id;
    exports.advance(feed.rest_id, ExportTable::Stage::Streaming);
    message.written()[kTailWord] = static_cast<Word>(feed.rest_id) + 1;
  }
  const bool has_more_values = !is_growth && network_.variables().unfolding().complete(message);
  message.send();
  if (!goes_on || (has_more_values && exports.stage(feed.rest_id) != ExportTable::Stage::Streaming))
    return false;

  feed.credit -= std::ssize(message.written()) - static_cast<std::int64_t>(kTailWord) - 1;
  terms_.replace(feed.rest, cut->rest);
  count_as_read(feed, static_cast<std::int64_t>(cut->cells_before));
  return true;
}

void Feeds::count_as_read(Feed& feed, std::int64_t cells) {
  if (cells >= feed.unread_cells) {
    feed.unread = feed.unread_cells = 0;
    terms_.take(feed.frontier);
  } else {
    // Which of the cells were the large ones is not recorded.
    feed.unread -=
        std::llround(static_cast<double>(feed.unread * cells) / static_cast<double>(feed.unread_cells));
    feed.unread_cells -= cells;
  }
  if (feed.unread <= kWindow / 2) feed.is_overrun = false;
}

void Feeds::starve(Entry entry) {
  Feed& feed = entry.value();
  unhook(feed);
  feed.state = State::Starved;
  if (watched_.size() == kMostWatched)
    watched_.erase(
        std::ranges::min_element(watched_, {}, [this](Ticket other) { return feeds_.at(other).unread; }));
  watched_.push_back(entry->first);
  // What was made before now says nothing of whether the stream is still growing. A long list is counted
  // later, since the read may end first.
  if (feed.unread_cells == 0) feed.is_counted = terms_.get(feed.rest).deref().is_variable();
}

bool Feeds::measure_watched() {
  constexpr std::int64_t kCellsPerReduction = 4;
  constexpr std::uint64_t kWordsBetweenMeasures = std::uint64_t{1} << 17;
  const std::uint64_t allocated = node_.heap().allocated_words();
  if (node_.reductions < next_measure_ && allocated < allocated_when_measured_ + kWordsBetweenMeasures)
    return false;
  next_measure_ = node_.reductions + Network::kBatchReductions;
  // Elements may share old data, but the streams cannot have grown by more than was allocated.
  const std::size_t most_words = allocated - std::exchange(allocated_when_measured_, allocated);
  bool has_grown = false;
  for (const Ticket ticket : watched_) {
    Feed& feed = feeds_.at(ticket);
    const bool goes_on = advance_frontier(feed, most_words);
    if (!std::exchange(feed.is_counted, true)) {
      // Many short reads of one long list must not each cost its length.
      next_measure_ += static_cast<abi::Count>(feed.unread_cells / kCellsPerReduction);
    } else if (goes_on && feed.unread > feed.lead.allowed) {
      has_grown = feed.is_overrun = true;
    }
  }
  return has_grown;
}

/// Whether the list has grown, and may grow more.
bool Feeds::advance_frontier(Feed& feed, std::size_t most_words) {
  Term tail = terms_.get(feed.unread_cells == 0 ? feed.rest : feed.frontier).deref();
  if (!tail.is_list()) return false;
  std::int64_t cells = 0;
  std::size_t words = 0;
  // Brent's method, since a list may be cyclic.
  for (Term milestone; tail.is_list() && tail != milestone;) {
    if ((cells & (cells - 1)) == 0) milestone = tail;
    if (const Term element = tail.head().deref(); !element.is_atomic() && words < most_words)
      words += words_in(node_.heap(), element, most_words - words);
    tail = tail.tail().deref();
    ++cells;
  }
  terms_.replace(feed.frontier, tail.is_variable() ? tail : Term::nil());
  feed.unread_cells += cells;
  feed.unread += load_of(cells, words);
  return tail.is_variable();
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
