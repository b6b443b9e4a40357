// When to collect, how much, and where the survivors go. Sizes are in words.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "kl1/heap.hpp"

namespace kl1 {

inline constexpr std::size_t kMegabyteWords = (std::size_t{1} << 20) / abi::kWordBytes;

enum class Tenure : std::uint8_t {
  Keep,     ///< Everything is young, as far as there is room.
  Age,      ///< What survives for the second time becomes old.
  Promote,  ///< Everything becomes old.
};

struct Plan {
  bool is_full = false;
  Tenure tenure = Tenure::Age;
  std::size_t reprieve = 0;  ///< So many words of goals and unbound variables stay young whatever their age.
};

struct Census {
  std::size_t allocated = 0;  ///< In the nursery, since the collection before.
  std::size_t aged = 0;       ///< In the survivor space, before this one.
  std::size_t old_before = 0;
  std::size_t young = 0;  ///< After this one.
  std::size_t old = 0;
};

class HeapPolicy {
 public:
  HeapPolicy(const HeapOptions& options, std::size_t largest)
      : smallest_nursery_(first_nursery(options)),
        nursery_(smallest_nursery_),
        largest_(largest),
        full_threshold_(std::min(kFirstFullThreshold, largest)),
        headroom_(options.headroom),
        is_stressed_(options.collect_always) {}

  static std::size_t first_nursery(const HeapOptions& options) {
    constexpr std::size_t kSmallest = 64;
    constexpr std::size_t kLargest = 256 * kMegabyteWords;
    return std::clamp(options.first != 0 ? options.first : kFirstNursery, kSmallest, kLargest);
  }
  /// The most that the nursery, and so a survivor space, will hold.
  static std::size_t largest_nursery(const HeapOptions& options) {
    return std::max(first_nursery(options), kLargestNursery);
  }

  [[nodiscard]] std::size_t nursery() const { return nursery_; }
  [[nodiscard]] std::uint64_t collections() const { return collections_; }

  /// How large the old generation may grow, once a full collection has shrunk it from `before` to `old`.
  [[nodiscard]] std::size_t full_threshold_after(std::size_t old, std::size_t before) const {
    const std::size_t growth = std::max(std::clamp(2 * old, kFirstFullThreshold, std::max(old, kModestOld)),
                                        3 * old > before ? std::min(kGenerousGrowth * old, headroom_) : 0);
    // Filling the pages that it already has costs nothing.
    const std::size_t reused = std::min(before - before / 8, kModestOld);
    return std::min(std::max(old + growth, reused), largest_ + largest_ / 4);
  }

  /// How many of the emptied space's pages to keep for the next full collection, which would otherwise have
  /// the kernel clear fresh ones. They do not raise the peak, since that collection has just used them.
  static std::size_t spare_after(std::size_t old, std::size_t before) {
    return std::max(old, std::min(before, 2 * kModestOld));
  }

  /// How much may be allocated before the next collection.
  [[nodiscard]] std::size_t allowance() const {
    // Under stress, half the collections allow no words, a quarter one, an eighth three, and so on: a guard
    // that allocates gets past its clause's check in the end.
    return is_stressed_ ? std::min<std::size_t>(~collections_ & (collections_ - 1), nursery_) : nursery_;
  }

  /// How much may stay young in a collection. When more survives, most of it will last, and is not worth
  /// ageing.
  [[nodiscard]] std::size_t survivor_room(Tenure tenure) const {
    if (tenure == Tenure::Promote) return 0;
    return tenure == Tenure::Keep ? nursery_
                                  : std::min(nursery_, std::max(kMiddleNursery, smallest_nursery_));
  }

  /// How far past its allowance the nursery may grow while a collection would be inconvenient.
  [[nodiscard]] std::size_t grace() const { return is_stressed_ ? 0 : std::min(nursery_, kFirstNursery); }

  [[nodiscard]] Plan plan(std::size_t old, bool wants_full) const {
    if (is_stressed_) {
      // Stress stays affordable on a large heap by collecting it all less often.
      constexpr std::uint64_t kPeriod = 7;
      const bool is_full = wants_full || old > full_threshold_ || collections_ % (kPeriod + old / 64) == 0;
      const auto tenure = static_cast<Tenure>(collections_ / kPeriod % 3);
      return {is_full, is_full && old > kMegabyteWords ? Tenure::Age : tenure,
              collections_ % 2 == 0 ? reprieve() : 0};
    }
    const bool is_full = wants_full || old > full_threshold_;
    // The first Keep collection is a full one, to empty the old space.
    if (keeps_left_ > 0) return {is_full || (keeps_left_ == kKeepsInRow - 1 && old > 0), Tenure::Keep};
    if (reprieve() > 0) return {is_full, Tenure::Age, reprieve()};
    // Ageing now and then shows whether data has stopped lasting, and lets a stream's tail die young.
    return {is_full, promotions_left_ > 0 ? Tenure::Promote : Tenure::Age};
  }

  /// Says how much of the process's budget is the heap's fair part. The nursery and the two survivor spaces
  /// grow to no more than a fifth of that.
  void fit_nursery_to(std::size_t fair_part) { affordable_nursery_ = fair_part / 16; }

  /// Says that long streams are being read. For a while the goals and variables at their tails are kept
  /// young, even if they stand still, since an old tail would keep all that follows it alive.
  void expect_streams() { streams_until_ = collections_ + kStreamCollections; }

  /// Says how many old goals a full collection found to have been woken. Each cost a copy, a place in the
  /// node's log and a barrier, so the nursery may grow to hold that many.
  void note_woken_old(std::size_t goals) {
    constexpr std::size_t kUsualGoalWords = 7;
    woken_old_ = goals * kUsualGoalWords;
  }

  /// Whether the verifier may run before this collection. It is paid for out of the work done since it last
  /// ran, so that a large heap that is collected often does not take quadratic time.
  bool can_afford_verifying(std::size_t allocated) {
    constexpr std::size_t kSlotsPerCollection = 256;
    verifier_debt_ -= std::min(verifier_debt_, kSlotsPerCollection + allocated / 8);
    return verifier_debt_ == 0;
  }
  void note_verified(std::size_t slots) { verifier_debt_ = slots; }

  void learn(const Plan& plan, const Census& census) {
    ++collections_;
    if (plan.is_full) {
      learn_from_full(census);
    } else {
      const std::size_t copied = census.young + census.old - census.old_before;
      if (plan.tenure != Tenure::Keep) copied_with_old_ = std::max(copied_with_old_, copied);
      resize_nursery(copied, census.old - census.old_before, census.old);
      if (promotions_left_ > 0) promotions_left_ = copied > nursery_ / 4 ? promotions_left_ - 1 : 0;
      const bool lasts = plan.tenure == Tenure::Age && census.aged > survivor_room(Tenure::Age) / 4 &&
                         (census.old - census.old_before) * 4 > census.aged * 3;
      if (lasts) promotions_left_ = kPromotionsInRow;
    }
    if (keeps_left_ > 0) keeps_left_ = 2 * census.young > worth_keeping_ ? 0 : keeps_left_ - 1;
  }

 private:
  struct Run {
    std::size_t collections = 0;
    std::size_t copied = 0;
    std::size_t promoted = 0;
  };

  /// One huge page, with room for a clause to run past the limit.
  static constexpr std::size_t kFirstNursery = 2 * kMegabyteWords - kMegabyteWords / 16;
  static constexpr std::size_t kMiddleNursery = 4 * kMegabyteWords;
  static constexpr std::size_t kGrownNursery = 16 * kMegabyteWords;
  static constexpr std::size_t kLargestNursery = 32 * kMegabyteWords;
  static constexpr std::size_t kFirstFullThreshold = 4 * kMegabyteWords;
  static constexpr std::size_t kModestOld = 24 * kMegabyteWords;
  static constexpr std::size_t kGenerousGrowth = 10;
  static constexpr int kPromotionsInRow = 14;
  static constexpr int kKeepsInRow = 256;
  static constexpr std::uint64_t kStreamCollections = 64;

  [[nodiscard]] std::size_t reprieve() const { return collections_ < streams_until_ ? nursery_ / 16 : 0; }

  /// Data of middling life survives one collection and is seldom promoted. A larger nursery lets it die there
  /// instead. This judges only after each run of collections, so that a short phase does not count.
  bool has_middling_data(std::size_t copied, std::size_t promoted) {
    constexpr std::size_t kRun = 24;
    constexpr std::size_t kMuchAbove = 12;
    run_ = {run_.collections + 1, run_.copied + copied, run_.promoted + promoted};
    if (run_.collections < kRun) return false;
    const Run run = std::exchange(run_, {});
    return run.copied * kMuchAbove > kRun * nursery_ && run.promoted * 4 < run.copied;
  }

  /// A small nursery is best only while little survives it.
  void resize_nursery(std::size_t copied, std::size_t promoted, std::size_t old) {
    constexpr std::size_t kGrowAbove = 64;
    constexpr std::size_t kShrinkBelow = 1024;
    const std::size_t for_data = has_middling_data(copied, promoted)
                                     ? kGrownNursery
                                     : std::clamp(old / 16, kMiddleNursery, kGrownNursery);
    const std::size_t most =
        std::min({std::max(for_data, woken_old_), kLargestNursery, largest_ / 4, affordable_nursery_});
    if (copied * kGrowAbove > nursery_ && 2 * nursery_ <= most && !is_stressed_) nursery_ *= 2;
    if (copied * kShrinkBelow < nursery_ && nursery_ > smallest_nursery_) nursery_ /= 2;
  }

  void learn_from_full(const Census& census) {
    const std::size_t live = census.old + census.young;
    full_threshold_ = full_threshold_after(census.old, census.old_before);
    // If minor collections have copied far more than is alive, dead old variables have been keeping it. It is
    // then cheaper to have no old generation.
    const std::size_t copied = std::min(std::exchange(copied_with_old_, 0), nursery_);
    if (2 * live < copied && census.old_before > kFirstFullThreshold) {
      worth_keeping_ = copied;
      keeps_left_ = kKeepsInRow;
      promotions_left_ = 0;
    }
  }

  std::size_t smallest_nursery_;
  std::size_t nursery_;
  std::size_t affordable_nursery_ = kLargestNursery;
  std::size_t largest_;
  std::size_t full_threshold_;
  std::size_t headroom_;
  bool is_stressed_;
  std::uint64_t collections_ = 0;
  std::uint64_t streams_until_ = 0;
  int promotions_left_ = 0;
  int keeps_left_ = 0;
  Run run_;
  std::size_t copied_with_old_ = 0;  ///< The most that a minor collection has copied since the last full one.
  std::size_t woken_old_ = 0;
  std::size_t worth_keeping_ = 0;
  std::size_t verifier_debt_ = 0;
};

}  // namespace kl1
