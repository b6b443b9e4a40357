// Finds the clause of a table that a goal's arguments select. The compiler's side is passes/tables.hpp.
//
// The keys of all the clauses make one trie, with an edge for each part of a term, from left to right. So a
// search waits for just the variable that trying the clauses one by one would wait for.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kl1/heap.hpp"
#include "kl1/term.hpp"

namespace kl1 {

/// A search starts at place 0, and gives what a guard helper does. Its term is an integer: the next place,
/// or after the last step the clause's number.
class ClauseIndex {
 public:
  /// Each entry is `keys(Number, Key...)`, or else each is `range(Number, Low, High, Key...)`. The first that
  /// fits is found. The keys must outlive the index and never move.
  ClauseIndex(Heap& heap, std::span<const Term> entries);

  /// Looks only at the top of a bound term.
  [[nodiscard]] Word find_key(Heap& heap, Word place, Term key) const;
  [[nodiscard]] Word find_term(Heap& heap, Word place, Term key) const;
  [[nodiscard]] Word find_range(Word place, Term integer) const;

 private:
  static constexpr std::uint32_t kUnused = ~std::uint32_t{0};

  struct Edge {
    Term label;  ///< An atomic term, a float, a string, a functor's header or the list tag.
    std::uint32_t from = kUnused;
    std::uint32_t to = 0;
  };
  struct Range {
    std::int64_t low;
    std::int64_t high;
    std::size_t order;
    Word number;
  };

  /// The position of an edge, or of the unused one where it belongs.
  template <class IsSame>
  std::size_t probe(std::uint32_t from, std::uint64_t hash, const IsSame& is_same) const;
  std::size_t position_of(Heap& heap, std::uint32_t from, Term label) const;
  std::size_t position_of_boxed(Heap& heap, std::uint32_t from, Term label) const;
  void add_stretches(std::vector<Range> ranges);

  std::vector<Edge> edges_;  ///< A hash table that is at most half full.
  /// Each place's ranges cut the integers into stretches, each of which has one result.
  std::vector<std::size_t> first_stretch_;
  std::vector<std::int64_t> starts_;
  std::vector<Word> results_;
};

}  // namespace kl1
