// How a heap keeps within its own limit and the process's, and what it says when it cannot.
#include <unistd.h>

#include <cstdio>

#include "core/heap/budget.hpp"
#include "core/heap/limits.hpp"
#include "core/heap/policy.hpp"
#include "core/heap/reservation.hpp"
#include "kl1/error.hpp"
#include "kl1/heap.hpp"

namespace kl1 {
namespace {

std::string mapping_refusal() {
  return are_mappings_limited() ? explain_shortage(std::bad_alloc())
                                : "the heap is full: the system refuses the process more memory";
}

}  // namespace

BudgetShare& Heap::share() {
  if (share_) return *share_;
  share_ = std::make_unique<BudgetShare>(heaps_, has_own_limit_, [this] {
    request_full_collection();
    if (wake_) wake_();
  });
  if (!has_own_limit_) largest_words_ = std::min(largest_words_, share_->whole_budget());
  policy_->fit_nursery_to(share_->fair_part());
  return *share_;
}

void Heap::leave_budget() { share_.reset(); }

void Heap::retire() {
  release_resources();
  reservation_->empty();
  leave_budget();
}

std::size_t Heap::used_words_in_process() const {
  return std::max(used_words(), share_ ? share_->held_by_all() : 0);
}

bool Heap::is_over_limit() const {
  return live_words_ > largest_words_ || (share_ && (share_->is_overdrawn() || share_->is_out_of_room()));
}

std::size_t Heap::most_overdrawn_words() const {
  return has_own_limit_ ? space_words_ / 2 : largest_words_ + largest_words_ / 2;
}

/// Whether other nodes could bring it under its limit, and it has room to wait for them.
bool Heap::may_get_memory_back() const {
  if (live_words_ <= largest_words_) return remote_words() > live_words_ / 16;
  return live_words_ <= most_overdrawn_words() && live_words_ - remote_words() <= largest_words_;
}

void Heap::exhaust() {
  if (share_ && share_->is_out_of_room() && live_words_ <= largest_words_) exhaust(nearest_limit().refusal());
  if (!has_own_limit_ && (share().is_overdrawn() || largest_words_ == share().whole_budget()))
    exhaust(share().refusal());
  exhaust("the heap is full: the data in use passes the limit of " + std::to_string(largest_words_) +
          " words (see the option -H)");
}

void Heap::exhaust(const std::string& why) {
  is_exhausted_ = true;
  throw Fault(why);
}

/// For words that go beyond the nursery's limit.
void Heap::admit_large(std::size_t words) {
  // The heap of a program's constants never collects, and must not join the budget.
  if (has_own_limit_) return words <= largest_words_ ? require_memory(words * abi::kWordBytes) : exhaust();
  const auto fresh = static_cast<std::size_t>(registers_.heap_top - nursery_) + words;
  if (BudgetShare& own = share(); fresh > largest_words_ + 2 * policy_->nursery() || words > largest_words_) {
    exhaust();
  } else if (!own.admits(used_words() + words, fresh)) {
    exhaust(own.refusal());
  }
  require_memory(words * abi::kWordBytes);
}

void Heap::require_room(std::size_t bytes) {
  if (!has_own_limit_ && bytes / abi::kWordBytes > policy_->nursery()) share();
  if (bytes / abi::kWordBytes > largest_words_) exhaust();
}

void Heap::cover(Word* space, std::size_t words) {
  if (reservation_->cover(space, words)) return;
  // Pages that were kept only for speed go first.
  for (Space* const other : {&old_, &spare_old_}) {
    if (other->start == space) continue;
    reservation_->uncover(other->start, other->used());
    other->recycled = other->top;
  }
  if (!reservation_->cover(space, words)) exhaust(mapping_refusal());
}

/// This runs in the handler of SIGSEGV. An exception can unwind from there through compiled code, which has
/// nothing to clean up.
void Heap::refuse_overrun(Word* covered_end) {
  if (!is_copying_) {
    registers_.heap_top = covered_end;
    exhaust(mapping_refusal());
  }
  // A float is copied once for each reference to it, so data can grow as it is collected. A heap that is half
  // copied cannot be unwound.
  std::fflush(stdout);
  std::fprintf(stderr, "error: %s\n", mapping_refusal().c_str());
  _exit(kExitFailed);
}

}  // namespace kl1
