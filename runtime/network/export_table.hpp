// The terms of this node that other nodes refer to, and the weights that say when they no longer do.
//
// Each reference carries a weight, and an entry records the total that is out. Passing a reference on splits
// its weight, so the owner need not be told. A weight of 1 cannot be split: its holder mints new weight in
// the next generation, and tells the owner before it returns its own. So once generations 0 to g balance, the
// owner has heard of all the weight in g + 1, and when every generation balances no reference is left.
#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "kl1/heap.hpp"
#include "kl1/node.hpp"

namespace kl1 {

enum class ExportId : std::uint64_t {};

inline constexpr std::int64_t kFullWeight = std::int64_t{1} << 24;

/// What a node needs to read or bind a term that lives on another.
struct RemoteReference {
  NodeId owner{};
  ExportId id{};
  std::uint64_t generation = 0;
  std::int64_t weight = 0;
};

class ExportTable {
 public:
  explicit ExportTable(Heap& heap) : terms_(heap) {}

  /// Keeps `term` until kFullWeight of generation 0, and all that is minted from it, has been returned.
  ExportId add(Term term);
  /// The term, dereferenced. Throws Fault if there is no such entry.
  [[nodiscard]] Term get(ExportId id) const { return terms_.get(entries_[checked_index(id)].term).deref(); }
  /// Records weight that was minted (positive) or returned (negative). True if that freed the entry.
  bool adjust(ExportId id, std::uint64_t generation, std::int64_t weight);
  /// Calls `visit` with each entry's id and term.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t index = 0; index < entries_.size(); ++index) {
      if (!entries_[index].is_free()) visit(ExportId{index}, terms_.get(entries_[index].term).deref());
    }
  }
  [[nodiscard]] std::size_t size() const { return entries_.size() - free_.size(); }

 private:
  struct Entry {
    Held term;
    std::int64_t weight = 0;           ///< Of generation 0.
    std::size_t later_unbalanced = 0;  ///< How many of the others are in `later_weights_`.

    [[nodiscard]] bool is_free() const { return weight == 0 && later_unbalanced == 0; }
  };

  [[nodiscard]] std::size_t checked_index(ExportId id) const;

  TermStore terms_;
  std::vector<Entry> entries_;
  std::vector<ExportId> free_;
  std::map<std::pair<ExportId, std::uint64_t>, std::int64_t> later_weights_;  ///< By generation; none is 0.
};

}  // namespace kl1
