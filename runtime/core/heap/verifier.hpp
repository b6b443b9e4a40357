// Checks the heap's invariants, which heap.hpp states, on everything that can be reached from its roots.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "kl1/heap.hpp"

namespace kl1 {

/// Fills the spaces that a collection has emptied. As a term it is a list at an impossible address.
inline constexpr Word kPoison = 0xDEAD'DEAD'DEAD'DEA0 | abi::kListTag;

class HeapVerifier final : Tracer {
 public:
  /// Whether collections verify and poison: always in a checking build, and otherwise if KL1_VERIFY is set.
  static bool is_wanted();
  /// Gives the number of slots checked. Throws std::logic_error for the first that is wrong.
  static std::size_t verify(Heap& heap, const std::function<void(Tracer&)>& trace_roots);

 private:
  /// The used part of a space, with a mark for each word at which a term has been entered.
  struct Region {
    const Word* start;
    const Word* top;
    std::vector<bool> marks = std::vector<bool>(static_cast<std::size_t>(top - start));
  };

  explicit HeapVerifier(Heap& heap);
  void trace(Term& root) override;
  [[nodiscard]] bool is_full() const override { return true; }

  void check_store(TermStore& store);
  void check_slot(Term* slot);
  void enter(Term term, const Region& region);
  Region* region_of(const void* address);
  [[noreturn]] static void fail(const Term* slot, const std::string& cause);

  Heap& heap_;
  std::vector<Region> regions_;
  std::vector<Term*> remembered_;  ///< Sorted.
  std::vector<Term*> pending_;
  std::vector<TermStore*> pending_stores_;
  std::size_t checked_ = 0;
};

}  // namespace kl1
