// KLIC's keyed pools. A set has one value for a key; a bag has any number, and gives the oldest first. The
// sorted ones differ only in accepting a comparator, since all four list their entries in key order.
#include <memory>

#include "data/common/answers.hpp"
#include "data/common/collection.hpp"
#include "data/common/predicates.hpp"
#include "data/local_pools/table.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

using Place = Table::Place;

class KeyedPool final : public Collection {
 public:
  KeyedPool(Heap& heap, std::string_view name, const Operations& messages, std::optional<Term> comparator)
      : Collection(heap, name, messages), table_(heap, terms(), comparator) {}

  static Table& table_of(const Call& call) { return call.receiver<KeyedPool>().table_; }

 private:
  Table table_;
};

/// A message whose first argument is a key.
template <Progress (*Handle)(Call&, Table&, const Place&)>
Progress at_key(Call& call) {
  Table& table = KeyedPool::table_of(call);
  Place place;
  const Progress search = table.find(call.node(), call[0], place);
  return search.is_done() ? Handle(call, table, place) : search;
}

void require_entry(const Call& call, const Place& place) {
  if (place.entry == nullptr)
    throw Fault("the key " + describe(call.heap(), place.key) + " is not in the pool");
}

/// Stores a value in place of the key's oldest, if it has one, and gives that as `{Old}` or `{}`.
Term store(Heap& heap, Table& table, const Place& place, Term value) {
  if (place.entry != nullptr) return if_any(heap, table.exchange(place, value));
  table.add(place, value);
  return if_any(heap, std::nullopt);
}

Progress put_in_set(Call& call, Table& table, const Place& place) {
  return call.answer(2, store(call.heap(), table, place, call[1]));
}

Progress put_in_bag(Call& call, Table& table, const Place& place) {
  table.add(place, call[1]);
  return Progress::done();
}

Progress lacks_key(Call& call, Table& /*table*/, const Place& place) {
  return call.answer(1, yes_or_no(place.entry == nullptr));
}

Progress get(Call& call, Table& table, const Place& place) {
  require_entry(call, place);
  return call.answer(1, table.take_oldest(place));
}

Progress get_if_any(Call& call, Table& table, const Place& place) {
  if (place.entry == nullptr) return call.answer(1, if_any(call.heap(), std::nullopt));
  return call.answer(1, if_any(call.heap(), table.take_oldest(place)));
}

Progress get_and_put(Call& call, Table& table, const Place& place) {
  require_entry(call, place);
  return call.answer(1, table.exchange(place, call[2]));
}

Progress get_if_any_and_put(Call& call, Table& table, const Place& place) {
  return call.answer(1, store(call.heap(), table, place, call[2]));
}

Progress get_and_put_if_any(Call& call, Table& table, const Place& place) {
  Heap& heap = call.heap();
  const bool is_present = place.entry != nullptr;
  call.give(1, is_present ? store(heap, table, place, call[2]) : if_any(heap, std::nullopt));
  return call.answer(3, if_any(heap, is_present ? std::nullopt : std::optional(call[2])));
}

Progress copy_values(Call& call, Table& table, const Place& place) {
  return call.answer(1, place.entry != nullptr ? call.heap().list(table.values(*place.entry)) : Term::nil());
}

Progress take_values(Call& call, Table& table, const Place& place) {
  call.give(1, place.entry != nullptr ? call.heap().list(table.values(*place.entry)) : Term::nil());
  if (place.entry != nullptr) table.erase(place);
  return Progress::done();
}

Progress is_empty(Call& call) { return call.answer(0, yes_or_no(KeyedPool::table_of(call).empty())); }

Progress copy_entries(Call& call) {
  const Table& table = KeyedPool::table_of(call);
  std::vector<Term> pairs;
  for (const Table::Entry* entry : table.entries()) {
    for (const Term value : table.values(*entry)) {
      pairs.push_back(make_vector(call.heap(), {table.key(*entry), value}));
    }
  }
  return call.answer(0, call.heap().list(pairs));
}

Progress take_entries(Call& call) {
  const Progress progress = copy_entries(call);
  KeyedPool::table_of(call).clear();
  return progress;
}

template <Table::End Which>
Progress take_end(Call& call) {
  Table& table = KeyedPool::table_of(call);
  const Place place = table.find_end(Which);
  if (place.entry == nullptr) return call.answer(0, if_any(call.heap(), std::nullopt));
  const Term key = table.key(*place.entry);
  const Term value = Which == Table::End::Least ? table.take_oldest(place) : table.take_newest(place);
  return call.answer(0, make_vector(call.heap(), {key, value}));
}

const Operations& keyed_messages() {
  static const Operations kMessages(Collection::common_messages(),
                                    {
                                        {"get_if_any_and_put", "???", at_key<get_if_any_and_put>},
                                        {"get_if_any", "??", at_key<get_if_any>},
                                        {"carbon_copy", "??", at_key<copy_values>},
                                        {"get", "??", at_key<get>},
                                        {"empty", "??", at_key<lacks_key>},
                                        {"get_and_put", "???", at_key<get_and_put>},
                                        {"get_and_put_if_any", "????", at_key<get_and_put_if_any>},
                                        {"get_all", "??", at_key<take_values>},
                                        {"empty", "?", is_empty},
                                        {"carbon_copy", "?", copy_entries},
                                        {"get_all", "?", take_entries},
                                        {"get_min_if_any", "?", take_end<Table::End::Least>},
                                        {"get_max_if_any", "?", take_end<Table::End::Greatest>},
                                    });
  return kMessages;
}

const Operations& set_messages() {
  static const Operations kMessages(keyed_messages(), {{"put", "???", at_key<put_in_set>}});
  return kMessages;
}

const Operations& bag_messages() {
  static const Operations kMessages(keyed_messages(), {{"put", "??", at_key<put_in_bag>}});
  return kMessages;
}

struct Module {
  std::string_view name;
  const Operations& (*messages)();

  Progress start(const Call& call, Term stream, std::optional<Term> comparator) const {
    start_consumer(call.node(), std::make_unique<KeyedPool>(call.heap(), name, messages(), comparator),
                   stream);
    return Progress::done();
  }
};

constexpr Module kSet{"keyed_set", set_messages};
constexpr Module kBag{"keyed_bag", bag_messages};
constexpr Module kSortedSet{"keyed_sorted_set", set_messages};
constexpr Module kSortedBag{"keyed_sorted_bag", bag_messages};

template <const Module& Which, std::size_t StreamArgument>
Progress create(Call& call) {
  return Which.start(call, call[StreamArgument], std::nullopt);
}

template <const Module& Which>
Progress create_with_comparator(Call& call) {
  return Which.start(call, call[1], call[0]);
}

/// KLIC ignores the size in `create(Stream, Size)`, and the hasher too in `create(Hasher, Stream, Size)`.
template <const Module& Which>
void add_unsorted(Library& library) {
  library.add(Which.name, {{"create", "?", create<Which, 0>},
                           {"create", "??", create<Which, 0>},
                           {"create", "???", create<Which, 1>}});
}

template <const Module& Which>
void add_sorted(Library& library) {
  library.add(Which.name,
              {{"create", "?", create<Which, 0>}, {"create", "??", create_with_comparator<Which>}});
}

}  // namespace

void add_keyed_pools(Library& library) {
  add_unsorted<kSet>(library);
  add_unsorted<kBag>(library);
  add_sorted<kSortedSet>(library);
  add_sorted<kSortedBag>(library);
}

}  // namespace kl1
