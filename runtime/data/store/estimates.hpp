// What a node has learnt from its reads, with the past weighted down exponentially: how often it reads each
// key, and what each tier costs.
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <vector>

#include "data/common/key.hpp"
#include "placement/placement.hpp"

namespace kl1::store {

/// In reads for each round of planning.
class Rates {
 public:
  /// At most so many keys outlast a round.
  explicit Rates(std::size_t most_keys) : most_keys_(most_keys) {}

  [[nodiscard]] const KeyMap<double>& all() const { return rates_; }
  [[nodiscard]] double of(const KeyView& key) const {
    const auto found = rates_.find(key);
    return found != rates_.end() ? found->second : 0;
  }

  void count(const KeyView& key) {
    if (const auto found = recent_.find(key); found != recent_.end()) {
      ++found.value();
    } else if (recent_.size() < 2 * most_keys_) {
      recent_.try_emplace(Key(key), 1);
    }
  }

  void end_round() {
    constexpr double kWeightOfRound = 0.25;
    // A key that was read once is forgotten after about twelve rounds.
    constexpr double kNegligible = 0.01;
    std::vector<std::pair<double, KeyView>> all;
    for (const auto& [key, rate] : rates_) {
      if (!recent_.contains(KeyView(key))) all.emplace_back((1 - kWeightOfRound) * rate, key);
    }
    for (const auto& [key, reads] : recent_)
      all.emplace_back((1 - kWeightOfRound) * of(key) + kWeightOfRound * reads, key);
    std::erase_if(all, [](const std::pair<double, KeyView>& entry) { return entry.first < kNegligible; });
    if (all.size() > most_keys_) {
      const auto end = all.begin() + static_cast<std::ptrdiff_t>(most_keys_);
      std::ranges::nth_element(all, end, [](const auto& left, const auto& right) {
        return left.first != right.first ? left.first > right.first : goes_before(left.second, right.second);
      });
      all.erase(end, all.end());
    }
    KeyMap<double> rates;
    rates.reserve(all.size());
    for (const auto& [rate, key] : all) rates.try_emplace(Key(key), rate);
    rates_ = std::move(rates);
    recent_.clear();
  }

  /// A table's order depends on a secret of the process, and nothing that a simulation does may.
  static bool goes_before(const KeyView& left, const KeyView& right) {
    return left.placement_hash() < right.placement_hash();
  }

 private:
  std::size_t most_keys_;
  KeyMap<double> rates_;
  KeyMap<double> recent_;
};

enum class Tier : std::uint8_t { Local, Remote, Origin };
inline constexpr std::size_t kTiers = 3;

/// In nanoseconds.
class TierCosts {
 public:
  void measure(Tier tier, std::chrono::nanoseconds time) {
    constexpr double kLeastWeight = 1.0 / 64;
    Mean& mean = means_[static_cast<std::size_t>(tier)];
    mean.value +=
        (static_cast<double>(time.count()) - mean.value) * std::max(1 / ++mean.samples, kLeastWeight);
  }
  /// 0 until the tier has been used.
  [[nodiscard]] double of(Tier tier) const { return means_[static_cast<std::size_t>(tier)].value; }

 private:
  struct Mean {
    double value = 0;
    double samples = 0;
  };
  std::array<Mean, kTiers> means_;
};

}  // namespace kl1::store
