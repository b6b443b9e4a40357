// pool:new/2 and pool:open/2, and the consumer that reads a client's stream of requests.
#include <memory>
#include <vector>

#include "data/common/collection.hpp"
#include "data/common/ordering.hpp"
#include "data/common/pinned_keys.hpp"
#include "data/common/predicates.hpp"
#include "data/pool/messages.hpp"
#include "data/pool/site.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/counts.hpp"

namespace kl1::pool {
namespace {

class PoolStream final : public Client {
 public:
  PoolStream(Site& site, Term anchor) : Client(site.node().heap()), site_(site), opener_(site.node().callee) {
    static_cast<void>(terms().hold(anchor));
  }

  [[nodiscard]] std::string_view name() const override { return "pool"; }
  [[nodiscard]] bool must_be_closed() const override { return false; }

  Progress receive(Node& node, Term message) override {
    // The commonest requests skip the search by name.
    if (message.is(read_)) return submit(node, Request(Verb::CarbonCopy, message));
    if (message.is(put_)) return submit(node, Request(Verb::Put, message));
    if (message.is(exchange_)) return submit(node, Request(Verb::GetIfAnyAndPut, message));
    return dispatch(node, message);
  }

  [[gnu::noinline]] Progress dispatch(Node& node, Term message) {
    static const Operations kRequests{
        {"get_if_any_and_put", "+??", keyed<Verb::GetIfAnyAndPut>},
        {"home", "g?", [](Call& call) { return of(call).home(call); }},
        {"carbon_copy", "+?", keyed<Verb::CarbonCopy>},
        {"put", "+??", keyed<Verb::Put>},
        {"empty", "+?", keyed<Verb::Empty>},
        {"get_if_any", "+?", keyed<Verb::GetIfAny>},
        {"remove", "+?", keyed<Verb::Remove>},
        {"get_all", "+?", keyed<Verb::GetAll>},
        {"get_and_put_if_any", "+???", keyed<Verb::GetAndPutIfAny>},
        {"get_all", "?", [](Call& call) { return of(call).gather(call, Verb::GetAll); }},
        {"carbon_copy", "?", [](Call& call) { return of(call).gather(call, Verb::CarbonCopy); }},
        {"sync", "?", [](Call& call) { return of(call).sync(call); }},
        {"stats", "?", [](Call& call) { return of(call).stats(call); }},
    };
    message_ = message;
    return kRequests.dispatch(node, message, *this);
  }

  void answer_late(Node& node, const Request& request, std::optional<Term> old) override {
    try {
      request.answer(node, old);
    } catch (const Fault& fault) {
      fail(node, opener_, request.message, fault.what());
    }
    if (--unanswered_ > 0) return;
    if (const Term gate = terms().take(gate_); gate.is_variable()) node.bind(gate, Term::nil());
  }

 private:
  /// A whole-pool request comes again after each wait, so the stream remembers how far it has got.
  enum class Gathering : std::uint8_t { NotStarted, AwaitingKeys, AwaitingValues };

  static PoolStream& of(const Call& call) { return call.receiver<PoolStream>(); }

  template <Verb Which>
  static Progress keyed(Call& call) {
    PoolStream& stream = of(call);
    return stream.submit(call.node(), Request(Which, stream.message_));
  }

  Progress submit(Node& node, const Request& request) {
    // Other nodes must not have to queue all that a client can write.
    constexpr std::size_t kMostUnanswered = 4096;
    if (unanswered_ >= kMostUnanswered && gathering_ == Gathering::NotStarted)
      return await_answers(node.heap());
    const Term key = request.key().deref();
    if (!key.is_atomic()) return submit_spelt(node, request);
    submit(KeyView(key), request);
    return Progress::done();
  }

  [[gnu::noinline]] Progress submit_spelt(Node& node, const Request& request) {
    const std::optional<KeyView> key = keys_.make(node.heap(), request.key());
    if (!key) return await_ground(node, request.key());
    if (keys_.has_left_cargo()) node.service<PinnedKeys>().pin(*key, request.key());
    submit(*key, request);
    return Progress::done();
  }

  void submit(const KeyView& key, const Request& request) {
    if (site_.layout().submit(key, request, *this)) {
      ++site_.counts().hits;
    } else {
      ++site_.counts().misses;
      ++unanswered_;
    }
  }

  Progress await_answers(Heap& heap) {
    if (unanswered_ == 0) return Progress::done();
    const Term gate = heap.variable();
    terms().replace(gate_, gate);
    return Progress::wait(gate);
  }

  Progress sync(Call& call) {
    const Progress earlier = await_answers(call.heap());
    return earlier.is_done() ? call.answer(0, Term::atom("done")) : earlier;
  }

  Progress home(Call& call) {
    const NodeId node = site_.home_of(keys_.make(call.heap(), call[0]).value());
    return call.answer(1, Term::integer(static_cast<std::uint32_t>(node)));
  }

  Progress stats(Call& call) {
    const Site::Counts& counts = site_.counts();
    return call.answer(0, list_counts(call.heap(), {{"hits", counts.hits},
                                                    {"misses", counts.misses},
                                                    {"evictions", counts.evictions},
                                                    {"messages", counts.messages}}));
  }

  /// Asks the directories for the keys and then makes a keyed request for each, because scanning the caches
  /// would miss a value in transit.
  Progress gather(Call& call, Verb verb) {
    Heap& heap = call.heap();
    if (gathering_ == Gathering::NotStarted) {
      if (const Progress earlier = await_answers(heap); !earlier.is_done()) return earlier;
      ask_for_keys(heap);
    }
    if (gathering_ == Gathering::AwaitingKeys) {
      for (Term rest = terms().get(gathered_); rest.is_list(); rest = rest.tail()) {
        if (const Term keys = rest.head().deref(); keys.is_variable()) return Progress::wait(keys);
      }
      ask_for_values(call.node(), verb);
    }
    if (const Progress values = await_answers(heap); !values.is_done()) return values;
    gathering_ = Gathering::NotStarted;
    return call.answer(0, entries_found(heap));
  }

  void ask_for_keys(Heap& heap) {
    Term lists = Term::nil();
    for (const NodeId home : site_.homes()) {
      lists = heap.cons(heap.variable(), lists);
      list_keys(site_, home, lists.head());
    }
    gathered_ = terms().hold(lists);
    gathering_ = Gathering::AwaitingKeys;
  }

  void ask_for_values(Node& node, Verb verb) {
    Heap& heap = node.heap();
    const Atom request_name = message_.functor().name();
    std::vector<Term> requests;
    for (Term lists = terms().take(gathered_); lists.is_list(); lists = lists.tail()) {
      for (Term keys = lists.head().deref(); keys.is_list(); keys = keys.tail()) {
        requests.push_back(heap.compound(request_name, {keys.head().deref(), heap.variable()}));
      }
    }
    // Sorting first also matters to the cache, whose table would cluster if filled in another table's order.
    sort_by_key(heap, requests, [](Term request) { return request.argument(0); });
    for (const Term request : requests) {
      if (!submit(node, Request(verb, request)).is_done()) wire::malformed();
    }
    gathered_ = terms().hold(heap.list(requests));
    gathering_ = Gathering::AwaitingValues;
  }

  Term entries_found(Heap& heap) {
    std::vector<Term> entries;
    for (Term rest = terms().take(gathered_); rest.is_list(); rest = rest.tail()) {
      const Term values = rest.head().argument(1).deref();
      if (values.is_list()) entries.push_back(make_vector(heap, {rest.head().argument(0), values.head()}));
    }
    return heap.list(entries);
  }

  Site& site_;
  const Predicate* opener_;
  const Functor read_{"carbon_copy", 2};
  const Functor put_{"put", 3};
  const Functor exchange_{"get_if_any_and_put", 3};
  KeyMaker keys_;
  Term message_;  ///< Valid only during receive().
  std::size_t unanswered_ = 0;
  Held gate_;  ///< A variable to bind when no request is unanswered, if the stream is waiting for that.
  Gathering gathering_ = Gathering::NotStarted;
  Held gathered_;  ///< A list of each directory's keys, and later of the requests made for them.
};

Progress make_pool(Call& call) {
  Node& node = call.node();
  if (const Progress ground = await_ground(node, call[0]); !ground.is_done()) return ground;
  PoolOptions options = parse_options(node, call.list(0));
  const auto [id, anchor] = node.service<Lifetimes>().make_anchor();
  const Handle handle{id, std::move(options), anchor};
  return call.answer(1, handle.to_term(call.heap()));
}

Progress open_pool(Call& call) {
  Node& node = call.node();
  const Handle handle = Handle::from_term(node, call[0]);
  Site& site = Site::obtain(node, handle.id, handle.options.design);
  site.open(handle.options);
  start_consumer(node, std::make_unique<PoolStream>(site, handle.anchor), call[1]);
  return Progress::done();
}

}  // namespace
}  // namespace kl1::pool

namespace kl1 {

void add_pool_predicates(Library& library) {
  library.add("pool", {{"new", "l?", pool::make_pool}, {"open", "g?", pool::open_pool}});
  pool::add_protocols(library);
  pool::Handle::object_class().make_known();
}

}  // namespace kl1
