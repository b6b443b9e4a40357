// The terms of this node that other nodes refer to, and the weights that say when they no longer do.
//
// Each reference carries a weight, and an entry records the total that is out. Passing a reference on splits
// its weight, so the owner need not be told. A weight of 1 cannot be split: its holder mints new weight in
// the next generation, and tells the owner before it returns its own. So once generations 0 to g balance, the
// owner has heard of all the weight in g + 1, and when every generation balances no reference is left.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "core/term/hashing.hpp"
#include "kl1/heap.hpp"
#include "kl1/node.hpp"

namespace kl1 {

/// Never given out twice on one node, so another node may remember one after it has returned its weight.
enum class ExportId : std::uint64_t {};

/// Whether the export was of a part that a message left behind, so that reading it gets a value at once.
inline bool is_cut(ExportId id) { return (static_cast<std::uint64_t>(id) & 1) != 0; }

inline constexpr std::int64_t kFullWeight = std::int64_t{1} << 24;

/// What a node needs to read or bind a term that lives on another.
struct RemoteReference {
  NodeId owner{};
  ExportId id{};
  std::uint64_t generation = 0;
  std::int64_t weight = 0;

  /// Whether it comes straight from the owner, so that no node can have seen it before.
  [[nodiscard]] bool is_new() const { return generation == 0 && weight == kFullWeight; }
};

/// Names an export on any node.
struct ExportName {
  NodeId owner{};
  ExportId id{};

  bool operator==(const ExportName&) const = default;
  struct Hash {
    std::size_t operator()(const ExportName& name) const {
      return mix_hash(static_cast<Word>(name.owner), static_cast<Word>(name.id));
    }
    std::size_t operator()(ExportId own) const { return (*this)(ExportName{.id = own}); }
  };
};

class ExportTable {
 public:
  /// What has become of an export since it was sent.
  enum class Stage : std::uint8_t {
    Unread,
    Streaming,  ///< It is the tail of a list that is being pushed to its reader.
    Served,     ///< Its value has been sent, or is not needed.
    Severed,    ///< It was part of a cycle of garbage, and holds no term.
  };

  explicit ExportTable(Heap& heap) : terms_(heap) { terms_.mark_remote(); }

  /// Keeps `term` until kFullWeight of generation 0, and all that is minted from it, has been returned.
  ExportId add(Term term, bool is_cut = false);
  /// The term, dereferenced. Throws Fault if there is no such entry.
  [[nodiscard]] Term get(ExportId id) { return terms_.get(use(id).term).deref(); }
  /// The same for an entry that is known to be there. It does not count as a use.
  [[nodiscard]] Term peek(ExportId id) const { return terms_.get(entry(id).term).deref(); }
  /// Records weight that was minted (positive) or returned (negative). True if that freed the entry.
  bool adjust(ExportId id, std::uint64_t generation, std::int64_t weight);

  /// These two allow an entry that has been freed, which counts as served.
  [[nodiscard]] Stage stage(ExportId id) const { return contains(id) ? entry(id).stage : Stage::Served; }
  void advance(ExportId id, Stage stage) {
    if (!contains(id)) return;
    Entry& advanced = entries_[place_of(id)];
    advanced.stage = std::max(advanced.stage, stage);
    advanced.is_unused = false;
  }

  /// Calls `visit` with each entry's id and term.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const Entry& entry : entries_) {
      if (!entry.is_free()) visit(entry.id, terms_.get(entry.term).deref());
    }
  }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Leaves out those that are severed.
  [[nodiscard]] std::size_t holding() const { return size_ - severed_; }

  // For reclaiming cycles.

  /// The weight that is out, for each generation that has some. Starts watching for a use of the entry.
  std::vector<std::pair<std::uint64_t, std::int64_t>> audit(ExportId id);
  [[nodiscard]] bool is_unused_since_audit(ExportId id) const { return contains(id) && entry(id).is_unused; }
  /// Lets go of the term. The entry lasts until its weight is back.
  void sever(ExportId id);

 private:
  struct Entry {
    ExportId id{};
    Held term;
    std::int64_t weight = 0;             ///< Of generation 0.
    std::uint32_t later_unbalanced = 0;  ///< How many of the others are in `later_weights_`.
    Stage stage = Stage::Unread;
    bool is_unused = false;

    [[nodiscard]] bool is_free() const { return weight == 0 && later_unbalanced == 0; }
  };

  // From its lowest bit, an id has is_cut(), the entry's place, and how often that place was used before.
  static constexpr Word kPlaces = Word{1} << 30;
  static constexpr Word kNextUse = 2 * kPlaces;

  static std::size_t place_of(ExportId id) { return static_cast<Word>(id) / 2 % kPlaces; }
  [[nodiscard]] const Entry& entry(ExportId id) const { return entries_[place_of(id)]; }
  [[nodiscard]] bool contains(ExportId id) const {
    return place_of(id) < entries_.size() && entry(id).id == id && !entry(id).is_free();
  }
  Entry& use(ExportId id);

  TermStore terms_;
  std::vector<Entry> entries_;
  std::vector<Word> free_;  ///< The next id of each free place.
  std::size_t size_ = 0;
  std::size_t severed_ = 0;
  std::map<std::pair<ExportId, std::uint64_t>, std::int64_t> later_weights_;  ///< By generation; none is 0.
};

}  // namespace kl1
