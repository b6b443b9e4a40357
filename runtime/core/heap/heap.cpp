// The heap's address space, allocation, and the policy for when to collect what.
#include "kl1/heap.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <string>
#include <utility>

#include "checking/invariant.hpp"
#include "core/heap/budget.hpp"
#include "core/heap/collector.hpp"
#include "core/heap/pages.hpp"
#include "core/heap/policy.hpp"
#include "core/heap/reservation.hpp"
#include "core/heap/verifier.hpp"
#include "kl1/error.hpp"
#include "kl1/object.hpp"

namespace kl1 {
namespace {

/// A space starts with so many words of ordinary pages, so that a program that needs few pays for few.
constexpr std::size_t kOrdinaryWords = kHugePageWords;
constexpr std::size_t kSmallNursery = kMegabyteWords / 4;
/// More than this many start small.
constexpr std::size_t kManyHeaps = 64;
constexpr std::size_t kSmallestSpace = 8 * kMegabyteWords;
/// What is covered past the nursery's limit, for the clause that crosses it.
constexpr std::size_t kOverrunWords = kMegabyteWords / 16;

class ResourceClass final : public ObjectClass {
 public:
  constexpr ResourceClass() : ObjectClass("object", 1, Tail::Resource) {}
  [[nodiscard]] std::string describe(Term handle) const override {
    return Resource::of(handle).handle_text();
  }
};
constexpr ResourceClass kResourceClass;

std::size_t machine_words() {
  return static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::size_t>(getpagesize()) /
         abi::kWordBytes;
}

}  // namespace

Heap::Heap(abi::Registers& registers, const HeapOptions& options, std::size_t heaps)
    : registers_(registers), has_own_limit_(options.largest != 0), heaps_(heaps) {
  // Any one heap may come to hold the whole budget, which is at most this.
  largest_words_ = has_own_limit_ ? options.largest : machine_words() / 3;
  const std::size_t survivor_words =
      whole_huge_pages(HeapPolicy::largest_nursery(options) + abi::kRegisterArguments) + kHugePageWords;
  // An old space must take the largest live data, what is promoted before the next full collection, and
  // a nursery that has overflowed.
  const std::size_t most_words = Reservation::most_words() / 3 / heaps;
  space_words_ = whole_huge_pages(std::min(3 * std::min(largest_words_, most_words), most_words) +
                                  kSmallestSpace + 2 * survivor_words);
  largest_words_ = std::min(largest_words_, space_words_ / 3);
  HeapOptions chosen = options;
  if (options.first == 0 && heaps > kManyHeaps) chosen.first = kSmallNursery;
  policy_ = std::make_unique<HeapPolicy>(chosen, largest_words_);

  reservation_ = std::make_unique<Reservation>(3 * space_words_ + 2 * survivor_words,
                                               [this](Word* covered_end) { refuse_overrun(covered_end); });
  const auto carve = [this](std::size_t words) {
    Word* const start = reservation_->add_zone(words);
    return Space{start, start, start};
  };
  old_ = carve(space_words_);
  spare_old_ = carve(space_words_);
  survivors_ = carve(survivor_words);
  nursery_ = reservation_->add_zone(space_words_);
  spare_survivors_ = carve(survivor_words);
  const auto end = reinterpret_cast<Word>(spare_survivors_.start + survivor_words);
  start_ = reinterpret_cast<Word>(old_.start);
  reserved_bytes_ = end - start_;
  young_start_ = reinterpret_cast<Word>(survivors_.start);
  young_bytes_ = end - young_start_;

  if (!reservation_->cover(nursery_, policy_->allowance() + kOverrunWords)) throw std::bad_alloc();
  registers_.heap_top = nursery_;
  restart_nursery();
  restore_limit();
  // Clearing one huge page costs less than faulting in a few dozen small ones, but many idle nodes would add
  // up.
  constexpr std::size_t kFewHeaps = 8;
  if (options.first == 0 && heaps <= kFewHeaps) madvise(nursery_, kHugePageBytes, MADV_HUGEPAGE);
}

Heap::~Heap() {
  leave_budget();
  release_resources();
}

void Heap::release_resources() {
  old_resources_.clear();
  young_resources_.clear();
}

void Heap::overflow(std::size_t words) {
  const auto used = static_cast<std::size_t>(registers_.heap_top - nursery_);
  // The budget hears of each further megabyte.
  if ((used + words) / kMegabyteWords != used / kMegabyteWords) admit_large(words);
  if (words > largest_words_ || used + words > space_words_ / 3 + policy_->nursery()) exhaust();
  cover(nursery_, used + words + kOverrunWords);
  begin_yielding(registers_);
}

[[gnu::noinline]] void Heap::remember(Term* slot) {
  KL1_ASSERT(owns(Term::pointer(slot, 0)), "only a slot in the heap is written through the barrier");
  remembered_.push_back(slot);
}

Term Heap::list(std::span<const Term> elements, Term tail) {
  Term* const cells = allocate(2 * elements.size());
  for (std::size_t index = elements.size(); index-- > 0;) {
    cells[2 * index] = elements[index];
    cells[2 * index + 1] = tail;
    tail = Term::pointer(cells + 2 * index, abi::kListTag);
  }
  return tail;
}

Term Heap::compound(Atom name, std::span<const Term> arguments) {
  if (arguments.empty()) return name;
  static const Atom dot = Atom::named(".");
  if (arguments.size() == 2 && name == dot) return cons(arguments[0], arguments[1]);
  if (arguments.size() > abi::kMaxFunctorArity) {
    throw Fault("a functor may have at most " + std::to_string(abi::kMaxFunctorArity) + " arguments");
  }
  Term* const cells = allocate(1 + arguments.size());
  cells[0] = Term::from_bits(Functor(name, arguments.size()).bits());
  std::ranges::copy(arguments, cells + 1);
  return Term::pointer(cells, abi::kFunctorTag);
}

Term Heap::adopt(std::unique_ptr<Resource> resource) {
  const Term address = Term::pointer(resource.get(), 0);
  resource->handle_ = kResourceClass.make(*this, {&address, 1});
  return young_resources_.emplace_back(std::move(resource))->handle_;
}

std::size_t Heap::used_words() const {
  return old_.used() + survivors_.used() + static_cast<std::size_t>(registers_.heap_top - nursery_);
}

std::uint64_t Heap::collections() const { return policy_->collections(); }

/// Moves a space's unused pages to where another will grow, up to `wanted` words from that one's start, since
/// fresh pages would have to be cleared. Of the rest it keeps those within `kept` words of its own start.
void Heap::recycle_pages(Space& from, Space& to, std::size_t wanted, std::size_t kept) {
  const bool may_move = !reservation_->is_on_demand() && may_move_pages();
  Word* const used = std::max(next_huge_page(from.top + 1), from.start + kOrdinaryWords);
  Word* end = std::max(used, next_huge_page(from.recycled));
  to.recycled = next_huge_page(std::max({to.recycled, to.top + 1, to.start + kOrdinaryWords}));
  // Older kernels move only part of one mapping at a time, and earlier moves have made several.
  while (may_move && end > used && to.recycled < to.start + wanted &&
         move_huge_page(end - kHugePageWords, to.recycled)) {
    end -= kHugePageWords;
    to.recycled += kHugePageWords;
  }
  from.recycled = std::clamp(next_huge_page(from.start + kept), used, end);
  release_pages(from.recycled, end);
  reservation_->uncover(from.start, static_cast<std::size_t>(from.recycled - from.start));
}

bool Heap::postpone_collection() {
  constexpr std::size_t kStepWords = 4096;
  const auto wanted = static_cast<std::size_t>(registers_.heap_top - nursery_) + kStepWords;
  if (full_requested_ || wanted > policy_->allowance() + policy_->grace() ||
      !reservation_->cover(nursery_, wanted + kOverrunWords))
    return false;
  nursery_limit_ = registers_.heap_top + kStepWords;
  restore_limit();
  return true;
}

void Heap::request_collection() { nursery_limit_ = std::min(nursery_limit_, registers_.heap_top - 1); }

void Heap::copy_live_data(const Plan& plan, const std::function<void(Tracer&)>& trace_roots) {
  const std::unique_lock turn = share().turn_to_copy();
  const std::size_t old_before = old_.used();
  if (plan.is_full) recycle_pages(old_, spare_old_, old_before, 0);
  // A collection cannot stop half way, so there must be room for everything to survive.
  cover(spare_survivors_.start, policy_->nursery());
  cover(plan.is_full ? spare_old_.start : old_.start, used_words());
  is_copying_ = true;
  if (plan.is_full) {
    Collector<true>(*this, plan).run(trace_roots);
  } else {
    Collector<false>(*this, plan).run(trace_roots);
  }
  is_copying_ = false;
  if (plan.is_full) {
    if (HeapVerifier::is_wanted()) std::fill(spare_old_.start, spare_old_.top, kPoison);
    spare_old_.recycled = std::max(spare_old_.recycled, spare_old_.top);
    spare_old_.top = spare_old_.start;
    const std::size_t old = old_.used();
    const std::size_t idle = share().idle_allowance(old);
    recycle_pages(spare_old_, old_, std::min(policy_->full_threshold_after(old, old_before), old + idle),
                  std::min(HeapPolicy::spare_after(old, old_before), idle));
  }
  reservation_->uncover(old_.start, std::max(old_.used() + 2 * policy_->nursery(),
                                             static_cast<std::size_t>(old_.recycled - old_.start)));
}

void Heap::restart_nursery() {
  const std::size_t kept = whole_huge_pages(std::max(2 * policy_->nursery(), 2 * kHugePageWords + 1));
  release_pages(nursery_ + kept, registers_.heap_top);
  reservation_->uncover(nursery_, kept);
  registers_.heap_top = nursery_limit_ = nursery_;
  cover(nursery_, policy_->allowance() + kOverrunWords);
  nursery_limit_ += policy_->allowance();
}

void Heap::collect(const std::function<void(Tracer&)>& trace_roots) {
  Census census{static_cast<std::size_t>(registers_.heap_top - nursery_), survivors_.used(), old_.used()};
  peak_words_ = peak_words();
  allocated_before_ += census.allocated;
  const bool is_checked = HeapVerifier::is_wanted();
  if (is_checked && policy_->can_afford_verifying(census.allocated))
    policy_->note_verified(HeapVerifier::verify(*this, trace_roots));
  const bool is_pressed = share().needs_full_collection(old_.used());
  const Plan plan = policy_->plan(old_.used(), full_requested_.exchange(false) || is_pressed);
  const std::size_t resources = young_resources_.size() + old_resources_.size();
  copy_live_data(plan, trace_roots);
  if (is_checked) {
    std::fill(nursery_, registers_.heap_top, kPoison);
    std::fill(spare_survivors_.start, spare_survivors_.top, kPoison);
  }
  KL1_ASSERT(old_.used() < space_words_, "the old data fits its space");
  census.young = survivors_.used();
  census.old = old_.used();
  policy_->learn(plan, census);
  restart_nursery();

  if (!plan.is_full) return share().note_held(census.young + census.old);
  ++full_collections_;
  live_words_ = census.young + census.old;
  share().note_live(live_words_);
  policy_->fit_nursery_to(share().fair_part());
  const bool was_overdrawn = std::exchange(is_overdrawn_, is_over_limit());
  if (!is_overdrawn_ || may_get_memory_back()) return;
  // What a dead object owned, such as a pool's entries, is let go only in the turn that follows.
  const bool have_objects_died = young_resources_.size() + old_resources_.size() < resources;
  if (was_overdrawn || !have_objects_died || live_words_ > most_overdrawn_words()) exhaust();
  request_full_collection();
}

TermStore::TermStore(Heap& heap, Lifetime lifetime) : heap_(heap), lifetime_(lifetime) {
  if (lifetime_ != Lifetime::Root) return;
  root_position_ = heap_.root_stores_.size();
  heap_.root_stores_.push_back(this);
}

TermStore::~TermStore() {
  if (lifetime_ == Lifetime::Root) {
    TermStore* const last = heap_.root_stores_.back();
    last->root_position_ = root_position_;
    heap_.root_stores_[root_position_] = last;
    heap_.root_stores_.pop_back();
  }
  if (!dirty_.empty()) heap_.dirty_stores_[dirty_position_] = nullptr;
}

Held TermStore::hold_pointer(Term term) {
  std::size_t slot = slots_.size();
  if (first_free_ < 0) {
    slots_.push_back(term);
  } else {
    slot = static_cast<std::size_t>(first_free_);
    first_free_ = std::exchange(slots_[slot], term).as_integer();
  }
  if (heap_.is_young(term) && (dirty_.empty() || dirty_.back() != slot)) mark_dirty(slot);
  return Held((slot << 1) | 1);
}

void TermStore::mark_dirty(std::size_t slot) {
  if (dirty_.empty()) {
    dirty_position_ = heap_.dirty_stores_.size();
    heap_.dirty_stores_.push_back(this);
  }
  dirty_.push_back(slot);
}

}  // namespace kl1
