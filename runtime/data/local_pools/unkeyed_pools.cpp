// KLIC's pools of plain elements: bag and sorted_bag, which are both sorted, and stack and queue.
#include <deque>
#include <memory>

#include "data/common/answers.hpp"
#include "data/common/collection.hpp"
#include "data/common/predicates.hpp"
#include "data/local_pools/table.hpp"

namespace kl1 {
namespace {

/// Elements in an order, of which either end can be taken.
class Elements : public Collection {
 public:
  using Collection::Collection;
  static Elements& of(const Call& call) { return call.receiver<Elements>(); }

  [[nodiscard]] virtual bool empty() const = 0;
  virtual Progress put(Node& node, Term element) = 0;
  virtual std::optional<Term> take(Table::End end) = 0;
  /// The least first.
  virtual std::vector<Term> list() = 0;
  virtual void clear() = 0;
};

class SortedBag final : public Elements {
 public:
  SortedBag(Heap& heap, std::string_view name, const Operations& messages, std::optional<Term> comparator)
      : Elements(heap, name, messages), table_(heap, terms(), comparator) {}

  [[nodiscard]] bool empty() const override { return table_.empty(); }
  Progress put(Node& node, Term element) override {
    Table::Place place;
    const Progress search = table_.find(node, element, place);
    if (search.is_done()) table_.add(place, element);
    return search;
  }
  std::optional<Term> take(Table::End end) override {
    const Table::Place place = table_.find_end(end);
    if (place.entry == nullptr) return std::nullopt;
    return table_.take_oldest(place);
  }
  std::vector<Term> list() override {
    std::vector<Term> elements;
    for (const Table::Entry* entry : table_.entries()) {
      for (const Term element : table_.values(*entry)) elements.push_back(element);
    }
    return elements;
  }
  void clear() override { table_.clear(); }

 private:
  Table table_;
};

/// A stack or a queue. The element to be taken next counts as the least.
class Sequence final : public Elements {
 public:
  enum class Discipline : std::uint8_t { NewestFirst, OldestFirst };

  Sequence(Heap& heap, std::string_view name, const Operations& messages, Discipline discipline)
      : Elements(heap, name, messages), discipline_(discipline) {}

  [[nodiscard]] bool empty() const override { return elements_.empty(); }
  Progress put(Node& /*node*/, Term element) override {
    elements_.insert(discipline_ == Discipline::NewestFirst ? elements_.begin() : elements_.end(),
                     terms().hold(element));
    return Progress::done();
  }
  std::optional<Term> take(Table::End end) override {
    if (elements_.empty()) return std::nullopt;
    const auto element = end == Table::End::Least ? elements_.begin() : elements_.end() - 1;
    const Term taken = terms().take(*element);
    elements_.erase(element);
    return taken;
  }
  std::vector<Term> list() override {
    std::vector<Term> elements;
    elements.reserve(elements_.size());
    for (const Held element : elements_) elements.push_back(terms().get(element));
    return elements;
  }
  void clear() override {
    for (Held& element : elements_) terms().take(element);
    elements_.clear();
  }

 private:
  Discipline discipline_;
  std::deque<Held> elements_;
};

template <Table::End Which>
Progress get(Call& call) {
  const std::optional<Term> element = Elements::of(call).take(Which);
  if (!element) throw Fault("the " + std::string(Elements::of(call).name()) + " is empty");
  return call.answer(0, *element);
}

template <Table::End Which>
Progress get_if_any(Call& call) {
  return call.answer(0, if_any(call.heap(), Elements::of(call).take(Which)));
}

Progress carbon_copy(Call& call) { return call.answer(0, call.heap().list(Elements::of(call).list())); }

Progress get_all(Call& call) {
  const Progress progress = carbon_copy(call);
  Elements::of(call).clear();
  return progress;
}

const Operations& sequence_messages() {
  static const Operations kMessages(
      Collection::common_messages(),
      {
          {"put", "?", [](Call& call) { return Elements::of(call).put(call.node(), call[0]); }},
          {"get", "?", get<Table::End::Least>},
          {"get_if_any", "?", get_if_any<Table::End::Least>},
          {"empty", "?", [](Call& call) { return call.answer(0, yes_or_no(Elements::of(call).empty())); }},
          {"carbon_copy", "?", carbon_copy},
          {"get_all", "?", get_all},
      });
  return kMessages;
}

/// As in KLIC, `get` takes the greatest element of a bag though `get_if_any` takes the least.
const Operations& sorted_bag_messages() {
  static const Operations kMessages(sequence_messages(),
                                    {
                                        {"get", "?", get<Table::End::Greatest>},
                                        {"get_min_if_any", "?", get_if_any<Table::End::Least>},
                                        {"get_max_if_any", "?", get_if_any<Table::End::Greatest>},
                                    });
  return kMessages;
}

Progress start_bag(const Call& call, std::string_view name, Term stream,
                   std::optional<Term> comparator = {}) {
  start_consumer(call.node(),
                 std::make_unique<SortedBag>(call.heap(), name, sorted_bag_messages(), comparator), stream);
  return Progress::done();
}

Progress start_sequence(const Call& call, std::string_view name, Sequence::Discipline discipline) {
  start_consumer(call.node(), std::make_unique<Sequence>(call.heap(), name, sequence_messages(), discipline),
                 call[0]);
  return Progress::done();
}

}  // namespace

void add_unkeyed_pools(Library& library) {
  using enum Sequence::Discipline;
  library.add("bag", {{"create", "?", [](Call& call) { return start_bag(call, "bag", call[0]); }}});
  library.add("sorted_bag",
              {{"create", "?", [](Call& call) { return start_bag(call, "sorted_bag", call[0]); }},
               {"create", "??", [](Call& call) { return start_bag(call, "sorted_bag", call[1], call[0]); }}});
  library.add("stack",
              {{"create", "?", [](Call& call) { return start_sequence(call, "stack", NewestFirst); }}});
  library.add("queue",
              {{"create", "?", [](Call& call) { return start_sequence(call, "queue", OldestFirst); }}});
}

}  // namespace kl1
