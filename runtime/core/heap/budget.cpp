#include "core/heap/budget.hpp"

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <set>
#include <utility>

#include "core/heap/limits.hpp"
#include "kl1/abi.hpp"

namespace kl1 {
namespace {

/// The process's size is read no more often than this.
constexpr std::chrono::milliseconds kSizingPeriod(10);

/// Whether `spare` words would be left under the nearest limit after copying `words`.
bool has_room_to_copy(std::size_t words, std::size_t spare) {
  return nearest_limit().room() / abi::kWordBytes >= words + spare;
}

}  // namespace

struct BudgetShare::Budget {
  /// With garbage, the heaps may hold this much before they must collect.
  [[nodiscard]] std::size_t most_held() const { return words + words / 8; }

  std::mutex mutex;
  std::mutex copying;
  std::set<BudgetShare*> shares;
  // These two change only while there are no shares.
  std::size_t words = 0;
  std::string limit_name;

  std::size_t held = 0;         ///< By the heaps that count.
  std::size_t held_in_all = 0;  ///< With those that have limits of their own.
  bool is_under_review = false;
  bool is_tight = false;  ///< The process has come near a limit, and has not yet shrunk much.
  std::chrono::steady_clock::time_point next_sizing;
};

BudgetShare::Budget& BudgetShare::budget() {
  // Never destroyed: other threads may collect while the process exits.
  static auto* const shared = new Budget;
  return *shared;
}

BudgetShare::BudgetShare(std::size_t heaps, bool has_own_limit, std::function<void()> ask)
    : heaps_(heaps), has_own_limit_(has_own_limit), ask_(std::move(ask)) {
  Budget& all = budget();
  const std::lock_guard lock(all.mutex);
  if (all.shares.empty()) {
    // A host may hold more than its rank's part already, and still gets a little.
    constexpr std::size_t kLeastPart = 16;
    const MemoryLimit limit = nearest_fair_limit();
    all.words = std::max(limit.room(), limit.bytes / kLeastPart) / 3 / abi::kWordBytes;
    all.limit_name = limit.name;
    all.is_under_review = all.is_tight = false;
  }
  all.shares.insert(this);
}

BudgetShare::~BudgetShare() {
  const std::lock_guard lock(budget().mutex);
  hold(0);
  budget().shares.erase(this);
  // The others' answers were weighed together with this heap's data.
  budget().is_under_review = false;
}

std::size_t BudgetShare::whole_budget() const { return budget().words; }

std::size_t BudgetShare::equal_part() const {
  return budget().words / std::max(heaps_, budget().shares.size());
}

std::size_t BudgetShare::fair_part() const {
  const std::lock_guard lock(budget().mutex);
  return equal_part();
}

std::size_t BudgetShare::held_by_all() const {
  const std::lock_guard lock(budget().mutex);
  return budget().held_in_all;
}

void BudgetShare::hold(std::size_t held) {
  if (!has_own_limit_) budget().held += held - held_;
  budget().held_in_all += held - held_;
  held_ = held;
}

void BudgetShare::note_held(std::size_t held) {
  const std::lock_guard lock(budget().mutex);
  hold(held);
}

bool BudgetShare::admits(std::size_t held, std::size_t fresh) {
  Budget& all = budget();
  const std::lock_guard lock(all.mutex);
  // The others may hold garbage, so only what could never be copied is refused before they have collected.
  if (!has_own_limit_ && all.held - held_ + fresh > all.words + all.most_held()) return false;
  hold(held);
  return true;
}

bool BudgetShare::needs_full_collection(std::size_t old) {
  Budget& all = budget();
  const auto now = std::chrono::steady_clock::now();
  const std::lock_guard lock(all.mutex);
  if (now >= all.next_sizing) {
    all.next_sizing = now + kSizingPeriod;
    const std::size_t room = nearest_limit().room() / abi::kWordBytes;
    if (room < old + all.words / 5) return all.is_tight = true;
    if (room > old + all.words + all.words / 2) all.is_tight = false;
  }
  // A heap that has hardly grown would gain too little.
  return !has_own_limit_ && all.held > all.most_held() && old > live_ + std::max(live_, equal_part() / 4) / 8;
}

std::unique_lock<std::mutex> BudgetShare::turn_to_copy() {
  Budget& all = budget();
  std::unique_lock lock(all.mutex);
  const bool takes_turns = all.is_tight || all.held_in_all > all.words / 2;
  lock.unlock();
  return takes_turns ? std::unique_lock(all.copying) : std::unique_lock<std::mutex>();
}

std::size_t BudgetShare::idle_allowance(std::size_t live) const {
  const Budget& all = budget();
  const std::lock_guard lock(budget().mutex);
  if (all.is_tight) return 0;
  // No other heap can use these pages, and this one may never collect again.
  const bool is_roomy = std::max(heaps_, all.shares.size()) == 1 || all.held < all.words / 4;
  return std::max(equal_part() / 4, is_roomy ? 2 * live : 0);
}

void BudgetShare::note_live(std::size_t live) {
  Budget& all = budget();
  const std::lock_guard lock(all.mutex);
  hold(live_ = live);
  owes_answer_ = is_overdrawn_ = is_out_of_room_ = false;
  // This is more than needs_full_collection() asks for, so that a process that goes on has room to work.
  const std::size_t spare = all.words * 3 / 10;
  bool lacks_room = all.is_tight && !has_room_to_copy(live, spare);
#ifdef __GLIBC__
  if (lacks_room && malloc_trim(0) != 0) lacks_room = !has_room_to_copy(live, spare);
#endif
  const bool was_under_review = all.is_under_review;
  if (!was_under_review && (lacks_room || all.held > all.most_held())) open_review();
  if (all.is_under_review) judge(lacks_room, was_under_review);
}

void BudgetShare::open_review() {
  Budget& all = budget();
  all.is_under_review = true;
  for (BudgetShare* const share : all.shares) {
    share->owes_answer_ = share != this && (all.is_tight || !share->has_own_limit_);
    if (share->owes_answer_) share->ask_();
  }
}

void BudgetShare::judge(bool lacks_room, bool was_under_review) {
  Budget& all = budget();
  std::size_t confirmed = 0;
  bool have_all_answered = true;
  const BudgetShare* largest = nullptr;
  for (const BudgetShare* share : all.shares) {
    have_all_answered &= !share->owes_answer_;
    if (share->owes_answer_ || share->has_own_limit_) continue;
    confirmed += share->live_;
    if (largest == nullptr || share->live_ > largest->live_) largest = share;
  }
  // A node that is blocked in a system call or in a host's code may never answer.
  const bool is_too_late = was_under_review && all.held > all.words + all.words * 3 / 4;
  is_overdrawn_ = !has_own_limit_ && live_ > equal_part() && (confirmed > all.words || is_too_late);
  is_out_of_room_ =
      lacks_room && (have_all_answered || (was_under_review && !has_room_to_copy(live_, all.words / 10)));
  if (confirmed > all.words) {
    // The error belongs to a heap that has taken more than its part.
    if (!is_overdrawn_ && largest != this) largest->ask_();
  } else if (!lacks_room && (have_all_answered || (all.held <= all.words && !all.is_tight))) {
    all.is_under_review = false;
  }
}

std::string BudgetShare::refusal() const {
  return "the heap is full: the data in use passes " + megabytes_text(budget().words * abi::kWordBytes) +
         ", which is what can be collected within " + budget().limit_name + " (see the option -H)";
}

}  // namespace kl1
