// Searching the hash table or the tree. In the tree any comparison may have to wait.
#include "data/local_pools/table.hpp"

#include <array>

#include "core/term/growing.hpp"
#include "data/common/answers.hpp"
#include "data/common/ordering.hpp"
#include "kl1/inspect.hpp"

namespace kl1 {

Table::Table(Heap& heap, TermStore& terms, std::optional<Term> comparator)
    : heap_(heap), terms_(terms), is_tree_(comparator.has_value()) {
  if (comparator) comparator_ = terms.hold(*comparator);
}

Table::~Table() { tree_.clear_and_dispose(std::default_delete<TreeEntry>()); }

Progress Table::find(Node& node, Term key, Place& place) {
  place = {.key = key.deref()};
  if (!is_tree_) {
    if (place.key.is_variable()) return Progress::wait(place.key);
    place.hashed = keys_.make(heap_, place.key);
    if (place.hashed) {
      if (const auto found = hashed_.find(*place.hashed); found != hashed_.end())
        place.entry = &found.value();
      return Progress::done();
    }
    become_tree();
  }
  return search_tree(node, place);
}

Table::Place Table::find_end(End end) {
  if (empty()) return {};
  if (!is_tree_) become_tree();
  return {.entry = end == End::Least ? &*tree_.begin() : &*tree_.rbegin()};
}

void Table::become_tree() {
  for (const Entry* entry : entries()) tree_.push_back(*new TreeEntry(std::move(const_cast<Entry&>(*entry))));
  hashed_.clear();
  is_tree_ = true;
}

Progress Table::search_tree(Node& node, Place& place) {
  Progress progress = Progress::done();
  std::size_t questions = 0;
  const auto next = tree_.lower_bound(place.key, [&](const Entry& entry, Term sought) {
    // Once the key is found or the search must wait, the rest of the descent means nothing.
    if (place.entry != nullptr || !progress.is_done()) return false;
    std::int64_t order = 0;
    progress = order_of(node, sought, key(entry), questions, order);
    if (progress.is_done() && order == 0) place.entry = const_cast<Entry*>(&entry);
    return order > 0;
  });
  if (!progress.is_done()) return progress;
  for (Held& verdict : verdicts_) terms_.take(verdict);
  verdicts_.clear();
  if (next != tree_.end()) place.next = &*next;
  return progress;
}

Progress Table::order_of(Node& node, Term key, Term other, std::size_t& questions, std::int64_t& order) {
  if (!comparator_) return await_order(node, key, other, order);

  bool same = false;
  if (const Progress progress = await_match(node, key, other, same); !progress.is_done() || same)
    return progress;
  if (questions == verdicts_.size()) {
    if (const Progress progress = ask_comparator(node, key, other); !progress.is_done()) return progress;
  }
  const Term swapped = terms_.get(verdicts_[questions++]).deref();
  if (swapped.is_variable()) return Progress::wait(swapped);
  if (swapped != yes_or_no(true) && swapped != yes_or_no(false)) {
    throw Fault("the comparator answered " + describe(heap_, swapped) + " instead of yes or no");
  }
  order = swapped == yes_or_no(true) ? 1 : -1;
  return Progress::done();
}

Progress Table::ask_comparator(Node& node, Term key, Term other) {
  const Term comparator = terms_.get(*comparator_).deref();
  if (comparator.is_variable()) return Progress::wait(comparator);
  const Term swapped = heap_.variable();
  std::array arguments{comparator, key, other, heap_.variable(), heap_.variable(), swapped};
  const Operation* call =
      comparator.is_object() ? comparator.object_class().methods().find(Atom::named("call"), arguments.size())
                             : nullptr;
  if (call == nullptr) throw Fault("the comparator " + describe(heap_, comparator) + " is not a predicate");
  const Progress progress = call->invoke(node, arguments);
  if (progress.is_done()) verdicts_.push_back(terms_.hold(swapped));
  return progress;
}

std::vector<Term> Table::values(const Entry& entry) const {
  std::vector<Term> values{terms_.get(entry.oldest)};
  if (!entry.newer) return values;
  for (const Held value : *entry.newer) values.push_back(terms_.get(value));
  return values;
}

std::vector<const Table::Entry*> Table::entries() const {
  std::vector<const Entry*> entries;
  if (is_tree_) {
    for (const Entry& entry : tree_) entries.push_back(&entry);
    return entries;
  }
  std::vector<std::pair<Term, const Entry*>> keyed;
  keyed.reserve(hashed_.size());
  for (const auto& [hashed_key, entry] : hashed_) keyed.emplace_back(key(entry), &entry);
  sort_by_key(heap_, keyed, [](const auto& item) { return item.first; });
  entries.reserve(keyed.size());
  for (const auto& item : keyed) entries.push_back(item.second);
  return entries;
}

void Table::add(const Place& place, Term value) {
  if (place.entry != nullptr) {
    if (!place.entry->newer) place.entry->newer = std::make_unique<std::list<Held>>();
    place.entry->newer->push_back(terms_.hold(value));
    return;
  }
  Entry entry{.key = terms_.hold(place.key), .oldest = terms_.hold(value)};
  if (is_tree_) {
    tree_.insert_before(place.next != nullptr ? in_tree(*place.next) : tree_.end(),
                        *new TreeEntry(std::move(entry)));
  } else {
    hashed_.try_emplace(Key(*place.hashed), std::move(entry));
  }
}

Term Table::take_oldest(const Place& place) {
  Entry& entry = *place.entry;
  const Term value = terms_.take(entry.oldest);
  if (entry.newer) {
    entry.oldest = entry.newer->front();
    entry.newer->pop_front();
    if (entry.newer->empty()) entry.newer.reset();
  } else {
    erase(place);
  }
  return value;
}

Term Table::take_newest(const Place& place) {
  Entry& entry = *place.entry;
  if (!entry.newer) return take_oldest(place);
  const Term value = terms_.take(entry.newer->back());
  entry.newer->pop_back();
  if (entry.newer->empty()) entry.newer.reset();
  return value;
}

Term Table::exchange(const Place& place, Term value) {
  Entry& entry = *place.entry;
  if (entry.newer) {
    add(place, value);
    return take_oldest(place);
  }
  const Term old = terms_.take(entry.oldest);
  entry.oldest = terms_.hold(value);
  return old;
}

void Table::erase(const Place& place) {
  release_terms(*place.entry);
  if (is_tree_) {
    tree_.erase_and_dispose(in_tree(*place.entry), std::default_delete<TreeEntry>());
  } else {
    hashed_.erase(*place.hashed);
  }
}

void Table::clear() {
  for (auto entry = hashed_.begin(); entry != hashed_.end(); ++entry) release_terms(entry.value());
  for (Entry& entry : tree_) release_terms(entry);
  hashed_.clear();
  tree_.clear_and_dispose(std::default_delete<TreeEntry>());
}

void Table::release_terms(Entry& entry) {
  terms_.take(entry.key);
  terms_.take(entry.oldest);
  if (!entry.newer) return;
  for (Held& value : *entry.newer) terms_.take(value);
}

}  // namespace kl1
