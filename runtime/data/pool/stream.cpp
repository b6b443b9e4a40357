#include "data/pool/stream.hpp"

#include "core/objects/feed.hpp"
#include "data/common/ordering.hpp"
#include "data/common/pinned_keys.hpp"
#include "kl1/inspect.hpp"
#include "library/builtins/counts.hpp"

namespace kl1::pool {
namespace {

Stream& stream_of(const Call& call) { return call.receiver<Stream>(); }

bool is_number(Term term) { return term.is_integer() || term.is_float(); }

}  // namespace

constinit const Predicate Stream::kReading = feed_predicate(resume, false);
constinit const Predicate Stream::kIdle = feed_predicate(resume, true);

/// Node::make_goal would copy the arguments from a list just written, which stalls.
[[gnu::always_inline]] inline Goal& Stream::goal(const Predicate& predicate, Term rest) {
  Term* const words = node_.heap().allocate(abi::kGoalHeaderWords + kFeedArity);
  words[abi::kGoalHeaderWords + kFeedConsumer] = handle();
  words[abi::kGoalHeaderWords + kFeedStream] = rest;
  words[abi::kGoalHeaderWords + kFeedOpener] = Term::pointer(opener_, 0);
  return *new (words) Goal{&predicate, kNoGoal, Term::from_bits(node_.priority)};
}

void Stream::start(Term requests) { node_.schedule(goal(kReading, requests)); }

void Stream::resume(abi::Registers* /*registers*/, Word handle, Word rest, Word, Word, Word) {
  static_cast<Stream&>(Resource::of(Term::from_bits(handle))).run(Term::from_bits(rest));
}

[[gnu::always_inline]] inline bool Stream::try_to_add(Term message) {
  if (!message.has_functor() || (message.functor() != last_functor_ && !learn_verb(message.functor())))
    return false;
  Heap& heap = node_.heap();
  const Verb verb = last_verb_;
  Term term = message;
  if (is_update(verb)) {
    term = message.argument(1).deref();
    if (!is_number(term) && (verb == Verb::Add || !check_ground(heap, term).is_done())) return false;
  }
  RequestGroup& group = dispatcher_.group();
  Request& request = group.next();
  if (!keys_.try_short(message.argument(0).deref(), request.key) && !try_to_spell(message, request.key))
    return false;
  request.term = term;
  request.client = this;
  request.verb = verb;
  request.effect = traits_of(verb).effect;
  group.add_next();
  return true;
}

/// As for any consumer, the goals that one answer wakes run before the next request is read.
void Stream::run(Term rest) {
  if (rest.is_variable() && !node_.heap().is_young(rest)) [[unlikely]]
    note_old_tail();
  for (bool goes_on = true; goes_on;) {
    rest = rest.deref();
    if (node_.must_yield()) return node_.put_off(goal(kReading, rest));
    if (!rest.is_variable()) {
      if (requests_at_once_ > 0) --requests_at_once_;
      if (rest.is_list() && may_gather_ && dispatcher_.should_gather() && requests_at_once_ == 0)
        return dispatcher_.defer(*this, rest);
      dispatcher_.catch_up();
      if (dispatcher_.is_congested()) {
        dispatcher_.defer(*this, rest);
        if (node_.woken != abi::kNoGoal) node_.run_woken();
        return;
      }
    }
    if (rest.is_list() && try_to_add(rest.head().deref())) {
      dispatcher_.group().serve();
      rest = rest.tail();
      ++node_.reductions;
      if (old_tail_) [[unlikely]]
        weigh_old_tail(1);
    } else {
      std::size_t budget = 1;
      goes_on = read_one(rest, budget);
      node_.reductions += 1 - budget;
    }
    dispatcher_.expect_poll();
    if (node_.woken != abi::kNoGoal) node_.run_woken();
  }
}

bool Stream::learn_verb(Functor functor) {
  static const auto kFunctors = [] {
    std::array<Word, kVerbs.size()> functors{};
    std::ranges::transform(kVerbs, functors.begin(),
                           [](const VerbTraits& verb) { return Functor(verb.name, verb.arity).bits(); });
    return functors;
  }();
  const auto* const found = std::ranges::find(kFunctors, functor.bits());
  if (found == kFunctors.end()) return false;
  last_functor_ = functor;
  last_verb_ = static_cast<Verb>(found - kFunctors.begin());
  return true;
}

bool Stream::try_to_spell(Term message, KeyView& key) try {
  const std::optional<KeyView> spelt = keys_.make(node_.heap(), message.argument(0));
  if (!spelt) return false;
  key = *spelt;
  if (key.is_long() && keys_.has_left_cargo()) node_.service<PinnedKeys>().pin(key, message.argument(0));
  return true;
} catch (const Fault& fault) {
  refuse(message, fault.what());
}

void Stream::gather(Term& rest, std::size_t& budget) {
  Term next = rest.deref();
  std::size_t left = budget;
  while (next.is_list() && left > 0 && try_to_add(next.head().deref())) {
    next = next.tail().deref();
    --left;
    if (dispatcher_.group().empty() && dispatcher_.is_congested()) break;
  }
  rest = next;
  if (old_tail_) [[unlikely]]
    weigh_old_tail(budget - left);
  budget = left;
}

void Stream::note_old_tail() {
  const std::uint64_t collections = node_.heap().full_collections();
  if (!old_tail_ || old_tail_->full_collections != collections) old_tail_ = {collections};
}

/// A tail that grew old while the stream stood still keeps every later request alive, until a full
/// collection. So one is asked for once those requests would cost as much to copy as it does.
void Stream::weigh_old_tail(std::size_t requests) {
  // Each is copied twice.
  constexpr std::size_t kWordsPerRequest = 32;
  Heap& heap = node_.heap();
  old_tail_->requests_since += requests;
  if (old_tail_->full_collections == heap.full_collections()) {
    if (old_tail_->requests_since * kWordsPerRequest < heap.used_words()) return;
    heap.request_full_collection();
  }
  old_tail_.reset();
}

bool Stream::read_on(Term& rest, std::size_t& budget) {
  do {
    rest = rest.deref();
    if (!rest.is_variable() && (budget == 0 || dispatcher_.is_congested())) return true;
  } while (read_one(rest, budget));
  return false;
}

/// Reads some keyed requests or one other message. False if the stream has ended, or its goal has suspended.
bool Stream::read_one(Term& rest, std::size_t& budget) {
  if (rest.is_variable()) {
    node_.suspend(goal(kIdle, rest), rest);
    return false;
  }
  const std::size_t before = budget;
  gather(rest, budget);
  dispatcher_.group().serve();
  if (budget != before) return true;
  const Progress progress = feed_one(node_, kReading, std::array{handle(), rest, Term::pointer(opener_, 0)});
  if (!progress.is_done()) node_.suspend(goal(kReading, rest), progress.awaited());
  if (!progress.is_done() || rest.is_nil()) return false;
  --budget;
  rest = rest.tail();
  return true;
}

Progress Stream::receive(Node& node, Term message) {
  constexpr auto kKeyed = [](Call& call) { return refuse_addend(call); };
  static const Operations kMessages{
      {"get_if_any_and_put", "g??", kKeyed},
      {"home", "g?", [](Call& call) { return stream_of(call).home(call); }},
      {"carbon_copy", "g?", kKeyed},
      {"put", "g??", kKeyed},
      {"put_if_absent", "g??", kKeyed},
      {"empty", "g?", kKeyed},
      {"get_if_any", "g?", kKeyed},
      {"remove", "g?", kKeyed},
      {"get_all", "g?", kKeyed},
      {"get_and_put_if_any", "g???", kKeyed},
      {"add", "g+", kKeyed},
      {"min", "gg", kKeyed},
      {"max", "gg", kKeyed},
      {"get_all", "?", [](Call& call) { return stream_of(call).survey(call, Verb::GetAll, false); }},
      {"carbon_copy", "?", [](Call& call) { return stream_of(call).survey(call, Verb::CarbonCopy, false); }},
      {"size", "?", [](Call& call) { return stream_of(call).survey(call, Verb::Empty, false); }},
      {"local_entries", "?", [](Call& call) { return stream_of(call).survey(call, Verb::CarbonCopy, true); }},
      {"sync", "?", [](Call& call) { return stream_of(call).sync(call); }},
      {"stats", "?", [](Call& call) { return stream_of(call).stats(call); }},
  };
  return kMessages.dispatch(node, message, *this);
}

/// A keyed request's modes have waited for all that it needs, so only an `add` of something else gets here.
Progress Stream::refuse_addend(Call& call) {
  throw Fault(describe(call.heap(), call[1]) + " is not a number, and cannot be added to the key " +
              describe(call.heap(), call[0]));
}

Progress Stream::close(Node& /*node*/) {
  dispatcher_.group().combiner().flush(*this);
  if (pending_updates()) dispatcher_.post().flush();
  return Progress::done();
}

Progress Stream::await_effects() {
  dispatcher_.group().combiner().flush(*this);
  return await_answers();
}

Progress Stream::sync(Call& call) {
  const Progress earlier = await_effects();
  return earlier.is_done() ? call.answer(0, Term::atom("done")) : earlier;
}

Progress Stream::survey(Call& call, Verb verb, bool is_local) {
  if (!survey_) {
    if (const Progress earlier = await_effects(); !earlier.is_done()) return earlier;
    std::vector<NodeId> homes = site_.homes();
    if (is_local) std::erase_if(homes, [this](NodeId home) { return home != node_.id(); });
    survey_ = std::make_unique<Survey>(*this, verb, homes);
  }
  if (const Progress progress = survey_->advance(); !progress.is_done()) return progress;
  const std::unique_ptr<Survey> finished = std::move(survey_);
  if (verb == Verb::Empty) return call.answer(0, Term::integer(finished->count()));
  std::vector<Term> entries = finished->take_entries();
  if (!is_local) sort_by_key(call.heap(), entries, [](Term entry) { return entry.argument(0); });
  return call.answer(0, call.heap().list(entries));
}

Progress Stream::home(Call& call) {
  const NodeId node = site_.home_of(keys_.make(call.heap(), call[0]).value());
  return call.answer(1, Term::integer(static_cast<std::uint32_t>(node)));
}

Progress Stream::stats(Call& call) {
  const Site::Counts& counts = site_.counts();
  return call.answer(0, list_counts(call.heap(), {{"hits", counts.requests - counts.misses},
                                                  {"misses", counts.misses},
                                                  {"evictions", counts.evictions},
                                                  {"messages", counts.messages}}));
}

}  // namespace kl1::pool
