#include "data/store/store.hpp"

#include <cmath>

#include "data/common/key_messages.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/code.hpp"
#include "library/builtins/counts.hpp"
#include "network/network.hpp"

namespace kl1::store {
namespace {

/// Its arguments are the store's number, the key and what the origin's predicate gives.
const Predicate& origin_waiter() {
  static constexpr Operation kWait{
      "answer", "??g", [](Call& call) {
        Node& node = call.node();
        KeyMaker keys;
        if (auto* const store = node.service<Lifetimes>().find<Store>(to_part_id(call[0])))
          store->receive_from_origin(keys.make(call.heap(), call[1]).value(), call[2]);
        return Progress::done();
      }};
  static const Predicate kPredicate = [] {
    Predicate predicate = Predicate::built_in("store", kWait);
    predicate.describe = [](Heap& heap, const Predicate& /*predicate*/, std::span<const Term> arguments) {
      return "a store, whose origin's answer for " + describe(heap, arguments[1]) + " must be ground,";
    };
    return predicate;
  }();
  return kPredicate;
}

}  // namespace

const Protocol Store::kProtocol{"store", Store::receive};

Store::Store(Node& node, PartId id, Settings settings)
    : node_(node),
      id_(id),
      settings_(std::move(settings)),
      terms_(node.heap()),
      shelf_(terms_, settings_.capacity),
      planner_(*this) {
  if (node.node_count() > 1) holders_ = std::make_unique<KeyMap<std::vector<NodeId>>>();
  if (settings_.table) {
    table_ = std::make_unique<TableReader>(node, *settings_.table);
  } else {
    function_ = &find_function(node, settings_.module, settings_.name);
  }
}

// Opening.

Term Store::open() {
  const Term outcome = node_.heap().variable();
  opened_ = terms_.hold(outcome);
  unopened_ = node_.node_count();
  for (std::uint32_t other = 0; other < node_.node_count(); ++other) {
    if (NodeId{other} == node_.id()) continue;
    OutgoingMessage message = compose(NodeId{other}, Kind::Open);
    settings_.write(message);
    message.send();
  }
  if (table_) {
    node_.service<Lifetimes>().watch(*this);
    table_->ask({});
  } else {
    note_opened(Term::nil());
  }
  return outcome;
}

void Store::note_opened(Term outcome) {
  if (unopened_ == 0) return;
  unopened_ = outcome.is_nil() ? unopened_ - 1 : 0;
  if (unopened_ == 0) node_.bind(terms_.take(opened_), outcome);
}

// Reading.

Term Store::read(const KeyView& key, Term term) {
  // The clock costs more than a hit does.
  constexpr std::uint64_t kSamplePeriod = 256;
  std::uint64_t& hits = reads_[static_cast<std::size_t>(Tier::Local)];
  if (table_ && !term.is_integer()) static_cast<void>(TableReader::to_cell(node_.heap(), term));
  planner_.count_read(key);
  const bool is_sampled = hits % kSamplePeriod == 0;
  const Node::Time start = is_sampled ? node_.now() : Node::Time();
  if (const std::optional<Term> answer = shelf_.find(key, true)) {
    ++hits;
    if (is_sampled) planner_.costs().measure(Tier::Local, node_.now() - start);
    return *answer;
  }
  const auto load = loads_.find(key);
  if (load == loads_.end()) return start_load(key, false);
  ++load.value().readers;
  return load->second.answer.get();
}

/// The load never ends before this returns.
Term Store::start_load(const KeyView& key, bool is_prefetch) {
  const Term answer = node_.heap().variable();
  loads_.try_emplace(Key(key), Load{{terms_, answer}, node_.now(), is_prefetch ? 0U : 1U, is_prefetch});
  tell_home(Kind::Lookup, key);
  return answer;
}

void Store::tell_home(Kind kind, const KeyView& key) {
  if (!holders_) {
    if (kind == Kind::Lookup) ask_origin(key);
    return;
  }
  const auto home = static_cast<NodeId>(key.placement_hash() % node_.node_count());
  if (home == node_.id()) return handle_at_home(kind, key, home);
  OutgoingMessage message = compose(home, kind);
  write_key(message, key).send();
}

void Store::handle_at_home(Kind kind, const KeyView& key, NodeId from) {
  const auto found = holders_->find(key);
  if (kind == Kind::Hold) {
    (found != holders_->end() ? found : holders_->try_emplace(Key(key)).first).value().push_back(from);
  } else if (kind == Kind::Release) {
    if (found == holders_->end()) wire::malformed();
    std::erase(found.value(), from);
    if (found->second.empty()) holders_->erase(found);
  } else if (found == holders_->end()) {
    report_miss(from, key);
  } else {
    // The holders take turns, unless this node can save a message.
    const NodeId holder = shelf_.has(key) ? node_.id() : found->second[lookups_++ % found->second.size()];
    if (holder == node_.id()) return fetch_for(from, key);
    OutgoingMessage message = compose(holder, Kind::Fetch);
    write_key(message, key).word(static_cast<Word>(from)).send();
  }
}

void Store::fetch_for(NodeId reader, const KeyView& key) {
  const std::optional<Term> answer = shelf_.find(key, false);
  if (!answer || reader == node_.id()) return report_miss(reader, key);
  OutgoingMessage message = compose(reader, Kind::Answer);
  write_key(message, key).term(*answer, {.mode = Transfer::Mode::Eager}).send();
}

void Store::report_miss(NodeId reader, const KeyView& key) {
  if (reader == node_.id()) return ask_origin(key);
  OutgoingMessage message = compose(reader, Kind::Miss);
  write_key(message, key).send();
}

void Store::ask_origin(const KeyView& key) {
  const Term term = key.to_term(node_.heap());
  if (table_) {
    node_.service<Lifetimes>().watch(*this);
    return table_->ask({Key(key), TableReader::to_cell(node_.heap(), term)});
  }
  const Term answer = node_.heap().variable();
  node_.schedule(node_.make_goal(*function_, {term, answer}));
  node_.schedule(node_.make_goal(origin_waiter(), {to_term(id_), term, answer}));
}

void Store::receive_from_origin(const KeyView& key, Term answer) {
  Heap& heap = node_.heap();
  if (is_vector(answer) && vector_size(answer) <= 1) return end_load(key, answer, Tier::Origin);
  const std::string error =
      function_->indicator() + " must answer {Value} or {}, not " + describe(heap, answer);
  end_load(key, make_string(heap, error), Tier::Origin);
}

Part::Wait Store::poll() {
  Heap& heap = node_.heap();
  for (const TableReader::Query& query : table_->take_answered()) {
    Term answer;
    try {
      answer = query.answer(heap);
    } catch (const Fault& fault) {
      answer = make_string(heap, fault.what());
    }
    query.key ? end_load(*query.key, answer, Tier::Origin)
              : note_opened(is_string(answer) ? answer : Term::nil());
    node_.note_activity();
  }
  return table_->is_busy() ? Wait::Thread : Wait::Nothing;
}

void Store::end_load(const KeyView& key, Term answer, Tier tier) {
  const auto found = loads_.find(key);
  if (found == loads_.end()) wire::malformed();
  const Load load = std::move(found.value());
  loads_.erase(found);
  reads_[static_cast<std::size_t>(tier)] += load.readers;
  planner_.costs().measure(tier, node_.now() - load.start);
  node_.bind(load.answer.get(), answer);
  if (!is_string(answer)) {
    const Shelf::Admission admission = shelf_.admit(key, answer);
    if (admission.evicted) tell_home(Kind::Release, *admission.evicted);
    if (admission.is_admitted) tell_home(Kind::Hold, key);
  }
  if (!load.is_prefetch) return;
  --prefetches_;
  prefetch();
}

void Store::follow(std::span<const KeyView> plan) {
  shelf_.follow(plan);
  lacking_.clear();
  for (const KeyView& key : plan) {
    if (!shelf_.has(key)) lacking_.emplace_back(key);
  }
  prefetch();
}

/// A few at a time, so that readers do not queue behind a whole plan.
void Store::prefetch() {
  constexpr std::size_t kMostPrefetches = 16;
  for (; prefetches_ < kMostPrefetches && !lacking_.empty(); lacking_.pop_front()) {
    const KeyView key = lacking_.front();
    if (shelf_.has(key) || loads_.contains(key)) continue;
    ++prefetches_;
    start_load(key, true);
  }
}

Term Store::stats() {
  Heap& heap = node_.heap();
  const auto cost = [this](Tier tier) { return Term::integer(std::llround(planner_.costs().of(tier))); };
  const Term costs[] = {cost(Tier::Local), cost(Tier::Remote), cost(Tier::Origin)};
  return list_counts(heap, {{"local", reads_[0]},
                            {"remote", reads_[1]},
                            {"origin", reads_[2]},
                            {"entries", shelf_.size()},
                            {"plans", planner_.plans()},
                            {"costs", heap.list(costs)},
                            {"gap", heap.real(planner_.gap())}});
}

// Messages.

OutgoingMessage Store::compose(NodeId to, Kind kind) {
  return node_.service<Network>()
      .compose(to, kProtocol)
      .word(static_cast<Word>(id_))
      .word(static_cast<Word>(kind));
}

void Store::receive(Node& node, IncomingMessage& message) {
  const PartId id{message.word()};
  const Word kind = message.word();
  if (kind > static_cast<Word>(Kind::Miss)) wire::malformed();
  auto& lifetimes = node.service<Lifetimes>();
  if (Kind(kind) == Kind::Open)
    return lifetimes.obtain<Store>(id, node, id, Settings::read(message))
        .compose(message.sender(), Kind::Opened)
        .send();
  if (auto* const store = lifetimes.find<Store>(id)) return store->receive(Kind(kind), message);
  // The store has been dropped. An answer may hold references, whose weights must go back.
  if (Kind(kind) == Kind::Answer) {
    read_key(message);
    message.term();
  }
  message.rest();
}

void Store::receive(Kind kind, IncomingMessage& message) {
  if (kind == Kind::Opened) return note_opened(Term::nil());
  if (kind == Kind::Wish) return planner_.receive_wish();
  if (kind == Kind::Gather || kind == Kind::Decide) {
    return planner_.receive_survey(kind == Kind::Gather ? Planner::Lap::Gathering : Planner::Lap::Deciding,
                                   Survey::read(message, node_.node_count()));
  }
  const Key key = read_key(message);
  if (kind == Kind::Answer) return end_load(key, message.term(), Tier::Remote);
  if (kind == Kind::Miss) return ask_origin(key);
  if (kind != Kind::Fetch) return handle_at_home(kind, key, message.sender());
  const Word reader = message.word();
  if (reader >= node_.node_count()) wire::malformed();
  fetch_for(static_cast<NodeId>(reader), key);
}

}  // namespace kl1::store
