// Entries are numbered by their place in a vector, and a freed number is used again.
#include "network/export_table.hpp"

#include "core/wire.hpp"

namespace kl1 {

ExportId ExportTable::add(Term term) {
  const Entry entry{.term = terms_.hold(term), .weight = kFullWeight};
  if (free_.empty()) {
    entries_.push_back(entry);
    return ExportId{entries_.size() - 1};
  }
  const ExportId id = free_.back();
  free_.pop_back();
  entries_[static_cast<std::size_t>(id)] = entry;
  return id;
}

bool ExportTable::adjust(ExportId id, std::uint64_t generation, std::int64_t weight) {
  Entry& entry = entries_[checked_index(id)];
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
  free_.push_back(id);
  return true;
}

std::size_t ExportTable::checked_index(ExportId id) const {
  const auto index = static_cast<std::size_t>(id);
  if (index >= entries_.size() || entries_[index].is_free()) wire::malformed();
  return index;
}

}  // namespace kl1
