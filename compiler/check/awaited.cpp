// Finds the results that some goal may wait for. A clause may leave any other unbound, as when a status tells
// the reader not to look at it. Unlike the rest of a direction, this passes from callers to callees.
#include <algorithm>
#include <map>
#include <set>

#include "check/flow.hpp"

namespace kl1::check {
namespace {

class AwaitedSlots {
 public:
  explicit AwaitedSlots(Flow& flow) : flow_(flow) {}

  void find() {
    for (const auto& [slot, direction] : flow_.directions) owners_[&direction] = slot.predicate;
    for (const ClauseFlow& clause : flow_.clauses) {
      for (const Channel& channel : clause.channels) scan(clause, channel);
    }
    for (auto& [slot, direction] : flow_.directions) {
      if (!called_.contains(&direction)) pending_.push_back(&direction);
    }
    while (!pending_.empty()) {
      Direction* const direction = pending_.back();
      pending_.pop_back();
      if (direction->is_awaited) continue;
      direction->is_awaited = true;
      const auto [first, last] = feeders_.equal_range(direction);
      for (auto feeder = first; feeder != last; ++feeder) pending_.push_back(feeder->second);
    }
  }

 private:
  void scan(const ClauseFlow& clause, const Channel& channel) {
    for (const Use& output : channel.uses) {
      if (output.kind != Use::Kind::Passed || !output.slot->is_output()) continue;
      if (owners_[output.slot] != clause.predicate) called_.insert(output.slot);
      if (is_needed_here(clause, channel, *output.slot, true)) pending_.push_back(output.slot);
    }
  }

  /// Whether the clause may itself wait for what `writer` puts in a channel. Notes where else that goes.
  bool is_needed_here(const ClauseFlow& clause, const Channel& channel, Direction& writer,
                      bool follows_tail) {
    return std::ranges::any_of(channel.uses, [&](const Use& use) {
      switch (use.kind) {
        case Use::Kind::Given: feeders_.emplace(use.slot, &writer); return false;
        case Use::Kind::Passed: return !use.slot->is_output() && !use.slot->may_ignore;
        case Use::Kind::Tail:
          return !follows_tail || is_needed_here(clause, clause.channels[use.whole], writer, false);
        case Use::Kind::Matched: return follows_tail;
        default: return true;
      }
    });
  }

  Flow& flow_;
  std::map<const Direction*, std::size_t> owners_;       ///< The predicate of each.
  std::set<const Direction*> called_;                    ///< The results that another predicate asks for.
  std::multimap<const Direction*, Direction*> feeders_;  ///< From a result to those that it is made of.
  std::vector<Direction*> pending_;
};

}  // namespace

void find_awaited_slots(Flow& flow) { AwaitedSlots(flow).find(); }

}  // namespace kl1::check
