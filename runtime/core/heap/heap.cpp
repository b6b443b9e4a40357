// The heap's address space, allocation, and the policy for when to collect what.
#include "kl1/heap.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <string>
#include <utility>

#include "checking/invariant.hpp"
#include "core/heap/collector.hpp"
#include "core/heap/huge_page_allocator.hpp"
#include "core/heap/policy.hpp"
#include "core/heap/verifier.hpp"
#include "kl1/error.hpp"
#include "kl1/object.hpp"

namespace kl1 {
namespace {

constexpr std::size_t kHugePageWords = kHugePageBytes / abi::kWordBytes;
/// A space starts with so many words of ordinary pages, so that a program that needs few pays for few.
constexpr std::size_t kOrdinaryWords = kHugePageWords;
constexpr std::size_t kSmallNursery = kMegabyteWords / 4;
/// More than this many start small.
constexpr std::size_t kManyHeaps = 64;
constexpr std::size_t kSmallestSpace = 8 * kMegabyteWords;
/// Of all the heaps together. ThreadSanitizer leaves a process little more.
constexpr std::size_t kAddressSpaceWords = std::size_t{512} * 1024 * kMegabyteWords;

class ResourceClass final : public ObjectClass {
 public:
  constexpr ResourceClass() : ObjectClass("object", 1, Tail::Resource) {}
  [[nodiscard]] std::string describe(Term handle) const override {
    return Resource::of(handle).handle_text();
  }
};
constexpr ResourceClass kResourceClass;

std::size_t whole_huge_pages(std::size_t words) {
  return (words + kHugePageWords - 1) / kHugePageWords * kHugePageWords;
}

/// The machine's memory, or less in a container.
std::size_t physical_words() {
  std::size_t bytes =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (std::FILE* file = std::fopen("/sys/fs/cgroup/memory.max", "re")) {
    if (std::size_t allowed = 0; std::fscanf(file, "%zu", &allowed) == 1) bytes = std::min(bytes, allowed);
    std::fclose(file);
  }
  return bytes / abi::kWordBytes;
}

Word* next_huge_page(Word* address) {
  return reinterpret_cast<Word*>(whole_huge_pages(reinterpret_cast<Word>(address) / abi::kWordBytes) *
                                 abi::kWordBytes);
}

void release_pages(Word* start, const Word* end) {
  if (end > start) madvise(start, static_cast<std::size_t>(end - start) * abi::kWordBytes, MADV_DONTNEED);
}

/// For all but the first, ordinary pages of a space.
void prefer_huge_pages(Word* start, std::size_t words) {
  Word* const first = next_huge_page(start + 1);
  madvise(first, static_cast<std::size_t>(start + words - first) * abi::kWordBytes, MADV_HUGEPAGE);
}

}  // namespace

void Heap::exhaust() {
  is_exhausted_ = true;
  throw Fault("the heap is full: the data in use passes the limit of " + std::to_string(largest_words_) +
              " words (see the option -H)");
}

Heap::Heap(abi::Registers& registers, const HeapOptions& options, std::size_t heaps) : registers_(registers) {
  // Copying needs room for the live data twice over, beside the garbage.
  largest_words_ = options.largest != 0 ? options.largest : physical_words() / 3;
  const std::size_t survivor_words =
      whole_huge_pages(HeapPolicy::largest_nursery(options) + abi::kRegisterArguments) + kHugePageWords;
  const std::size_t least_space = kSmallestSpace + 2 * survivor_words;

  space_words_ = std::min(3 * std::min(largest_words_, kAddressSpaceWords), kAddressSpaceWords / 3 / heaps);
  void* memory = MAP_FAILED;
  for (space_words_ += least_space; memory == MAP_FAILED; space_words_ /= memory == MAP_FAILED ? 2 : 1) {
    if (space_words_ < least_space) throw std::bad_alloc();
    space_words_ = space_words_ / kHugePageWords * kHugePageWords;
    reserved_bytes_ = (3 * space_words_ + 2 * survivor_words + kHugePageWords) * abi::kWordBytes;
    memory = mmap(nullptr, reserved_bytes_, PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  }
  // An old space must take the largest live data, what is promoted before the next full collection, and
  // a nursery that has overflowed.
  largest_words_ = std::min(largest_words_, space_words_ / 3);
  HeapOptions chosen = options;
  if (options.first == 0 && heaps > kManyHeaps) chosen.first = kSmallNursery;
  policy_ = std::make_unique<HeapPolicy>(chosen, largest_words_);

  start_ = reinterpret_cast<Word>(memory);
  Word* next = next_huge_page(static_cast<Word*>(memory));
  const auto carve = [&next](std::size_t words) {
    Word* const start = std::exchange(next, next + words);
    prefer_huge_pages(start, static_cast<std::size_t>(next - start));
    return Space{start, start, start};
  };
  old_ = carve(space_words_);
  spare_old_ = carve(space_words_);
  young_start_ = reinterpret_cast<Word>(next);
  survivors_ = carve(survivor_words);
  nursery_ = std::exchange(next, next + space_words_);
  prefer_huge_pages(nursery_, survivor_words);
  spare_survivors_ = carve(survivor_words);
  young_bytes_ = reinterpret_cast<Word>(next) - young_start_;
  // Clearing one huge page costs less than faulting in a few dozen small ones, but many idle nodes would add
  // up.
  constexpr std::size_t kFewHeaps = 8;
  if (options.first == 0 && heaps <= kFewHeaps)
    madvise(nursery_, kHugePageWords * abi::kWordBytes, MADV_HUGEPAGE);

  registers_.heap_top = nursery_;
  nursery_limit_ = nursery_ + policy_->allowance();
  restore_limit();
}

Heap::~Heap() {
  release_resources();
  munmap(reinterpret_cast<void*>(start_), reserved_bytes_);
}

void Heap::release_resources() {
  old_resources_.clear();
  young_resources_.clear();
}

void Heap::overflow(std::size_t words) {
  const auto used = static_cast<std::size_t>(registers_.heap_top - nursery_);
  if (words > largest_words_ || used + words > space_words_ / 3 + policy_->nursery()) {
    exhaust();
  }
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
  constexpr std::size_t kBytes = kHugePageWords * abi::kWordBytes;
  Word* const used = std::max(next_huge_page(from.top + 1), from.start + kOrdinaryWords);
  Word* end = std::max(used, next_huge_page(from.recycled));
  to.recycled = next_huge_page(std::max({to.recycled, to.top + 1, to.start + kOrdinaryWords}));
  // Older kernels move only part of one mapping at a time, and earlier moves have made several.
  while (kMayRemap && end > used && to.recycled < to.start + wanted &&
         mremap(end - kHugePageWords, kBytes, kBytes, MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP,
                to.recycled) != MAP_FAILED) {
    end -= kHugePageWords;
    to.recycled += kHugePageWords;
  }
  from.recycled = std::clamp(next_huge_page(from.start + kept), used, end);
  release_pages(from.recycled, end);
}

bool Heap::postpone_collection() {
  constexpr std::size_t kStepWords = 4096;
  if (full_requested_ ||
      registers_.heap_top + kStepWords > nursery_ + policy_->allowance() + policy_->grace())
    return false;
  nursery_limit_ = registers_.heap_top + kStepWords;
  restore_limit();
  return true;
}

void Heap::collect(const std::function<void(Tracer&)>& trace_roots) {
  Census census{static_cast<std::size_t>(registers_.heap_top - nursery_), survivors_.used(), old_.used()};
  peak_words_ = peak_words();
  allocated_before_ += census.allocated;
  const bool is_checked = HeapVerifier::is_wanted();
  if (is_checked && policy_->can_afford_verifying(census.allocated))
    policy_->note_verified(HeapVerifier::verify(*this, trace_roots));
  const Plan plan = policy_->plan(old_.used(), std::exchange(full_requested_, false));
  if (plan.is_full) {
    recycle_pages(old_, spare_old_, old_.used(), 0);
    Collector<true>(*this, plan).run(trace_roots);
    if (is_checked) std::fill(spare_old_.start, spare_old_.top, kPoison);
    spare_old_.recycled = std::max(spare_old_.recycled, spare_old_.top);
    spare_old_.top = spare_old_.start;
    recycle_pages(spare_old_, old_, policy_->full_threshold_after(old_.used(), census.old_before),
                  HeapPolicy::spare_after(old_.used(), census.old_before));
  } else {
    Collector<false>(*this, plan).run(trace_roots);
  }
  if (is_checked) {
    std::fill(nursery_, registers_.heap_top, kPoison);
    std::fill(spare_survivors_.start, spare_survivors_.top, kPoison);
  }
  KL1_ASSERT(old_.used() < space_words_, "the old data fits its space");
  census.young = survivors_.used();
  census.old = old_.used();
  policy_->learn(plan, census);

  release_pages(next_huge_page(nursery_ + std::max(2 * policy_->nursery(), 2 * kHugePageWords + 1)),
                registers_.heap_top);
  registers_.heap_top = nursery_;
  nursery_limit_ = nursery_ + policy_->allowance();
  if (!plan.is_full) return;
  ++full_collections_;
  live_words_ = census.young + census.old;
  is_overdrawn_ = live_words_ > largest_words_;
  if (live_words_ - remote_words() > largest_words_ || live_words_ > 2 * largest_words_) exhaust();
}

TermStore::TermStore(Heap& heap, Lifetime lifetime) : heap_(heap), lifetime_(lifetime) {
  if (lifetime_ == Lifetime::Root) heap_.root_stores_.push_back(this);
}

TermStore::~TermStore() {
  if (lifetime_ == Lifetime::Root) std::erase(heap_.root_stores_, this);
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
