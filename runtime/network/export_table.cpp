#include "network/export_table.hpp"

#include "core/wire.hpp"

namespace kl1 {

ExportId ExportTable::add(Term term, bool is_cut) {
  if (free_.empty()) {
    if (entries_.size() == kPlaces) throw Fault("other nodes refer to too many terms of this one");
    free_.push_back(2 * entries_.size());
    entries_.emplace_back();
  }
  const ExportId id{free_.back() + (is_cut ? 1 : 0)};
  free_.pop_back();
  entries_[place_of(id)] = {.id = id, .term = terms_.hold(term), .weight = kFullWeight};
  ++size_;
  return id;
}

bool ExportTable::adjust(ExportId id, std::uint64_t generation, std::int64_t weight) {
  Entry& entry = use(id);
  if (generation == 0) {
    entry.weight += weight;
  } else {
    const auto [balance, is_new] = later_weights_.try_emplace({id, generation}, 0);
    if (is_new) ++entry.later_unbalanced;
    balance->second += weight;
    if (balance->second == 0) {
      later_weights_.erase(balance);
      --entry.later_unbalanced;
    }
  }
  if (!entry.is_free()) return false;
  terms_.take(entry.term);
  --size_;
  if (entry.stage == Stage::Severed) --severed_;
  // A place that has had all its ids is not used again.
  const Word next = static_cast<Word>(id) / 2 * 2 + kNextUse;
  if (std::in_range<std::int64_t>(next)) free_.push_back(next);
  return true;
}

std::vector<std::pair<std::uint64_t, std::int64_t>> ExportTable::audit(ExportId id) {
  Entry& audited = use(id);
  audited.is_unused = true;
  std::vector<std::pair<std::uint64_t, std::int64_t>> weights;
  if (audited.weight != 0) weights.emplace_back(0, audited.weight);
  for (auto later = later_weights_.lower_bound({id, 0});
       later != later_weights_.end() && later->first.first == id; ++later)
    weights.emplace_back(later->first.second, later->second);
  return weights;
}

void ExportTable::sever(ExportId id) {
  if (!contains(id) || entry(id).stage == Stage::Severed) return;
  Entry& severed = use(id);
  terms_.take(severed.term);
  severed.stage = Stage::Severed;
  ++severed_;
}

ExportTable::Entry& ExportTable::use(ExportId id) {
  if (!contains(id)) wire::malformed();
  Entry& used = entries_[place_of(id)];
  used.is_unused = false;
  return used;
}

}  // namespace kl1
