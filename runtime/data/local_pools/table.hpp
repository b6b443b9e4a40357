// The entries of a one-node pool, each a key with one or more values.
//
// A table starts as a hash table. It becomes a search tree, for good, at the first thing that needs an order:
// taking the least or greatest key, a key that is only partly bound, or a comparator from the program.
#pragma once

#include <boost/intrusive/set.hpp>
#include <cstdint>
#include <list>
#include <memory>
#include <optional>
#include <vector>

#include "data/common/key.hpp"
#include "kl1/node.hpp"

namespace kl1 {

class Table {
 public:
  /// Small, and kept in the hash table itself, so that a lookup misses the processor's cache only once.
  struct Entry {
    Held key;
    Held oldest;
    std::unique_ptr<std::list<Held>> newer;  ///< Null if there are none.
  };

  /// The outcome of a search, valid until the table next changes or is searched.
  struct Place {
    Term key;
    Entry* entry = nullptr;  ///< Null if the key is absent.
    Entry* next = nullptr;   ///< In a tree, the entry before which an absent key belongs.
    std::optional<KeyView> hashed;
  };

  enum class End : std::uint8_t { Least, Greatest };

  /// A `comparator` is a predicate `(X, Y, Small, Large, Swapped)`, whose `Swapped` is `yes` if X goes after
  /// Y.
  Table(Heap& heap, TermStore& terms, std::optional<Term> comparator);
  ~Table();
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  [[nodiscard]] bool empty() const { return hashed_.empty() && tree_.empty(); }
  /// After a wait, the next search must be for the same key.
  Progress find(Node& node, Term key, Place& place);
  /// The place of the least or greatest key. It has no entry if the table is empty.
  Place find_end(End end);

  [[nodiscard]] Term key(const Entry& entry) const { return terms_.get(entry.key); }
  /// Oldest first.
  [[nodiscard]] std::vector<Term> values(const Entry& entry) const;
  /// In key order.
  [[nodiscard]] std::vector<const Entry*> entries() const;

  /// Adds a value, as the key's newest.
  void add(const Place& place, Term value);
  // These need an entry at the place. They remove it with its last value.
  Term take_oldest(const Place& place);
  Term take_newest(const Place& place);
  /// Takes the oldest value and adds another.
  Term exchange(const Place& place, Term value);
  void erase(const Place& place);
  void clear();

 private:
  struct TreeEntry
      : Entry,
        boost::intrusive::set_base_hook<boost::intrusive::link_mode<boost::intrusive::normal_link>> {
    explicit TreeEntry(Entry entry) : Entry(std::move(entry)) {}
  };
  /// Entries go in only at places that a search found, so the tree compares nothing itself.
  using Tree = boost::intrusive::multiset<TreeEntry, boost::intrusive::constant_time_size<false>>;

  Tree::iterator in_tree(Entry& entry) { return tree_.iterator_to(static_cast<TreeEntry&>(entry)); }
  void become_tree();
  Progress search_tree(Node& node, Place& place);
  Progress order_of(Node& node, Term key, Term other, std::size_t& questions, std::int64_t& order);
  Progress ask_comparator(Node& node, Term key, Term other);
  void release_terms(Entry& entry);

  Heap& heap_;
  TermStore& terms_;
  bool is_tree_ = false;
  KeyMaker keys_;
  KeyMap<Entry> hashed_;
  Tree tree_;  ///< Owns its entries.
  std::optional<Held> comparator_;
  /// What the comparator said, or has yet to say, in the current search, which starts again after each wait.
  std::vector<Held> verdicts_;
};

}  // namespace kl1
