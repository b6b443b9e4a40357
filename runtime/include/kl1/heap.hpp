// One node's heap, with a generational copying collector.
//
// Allocation never collects: passing the nursery's limit only interrupts the node, which collects once
// every native frame has returned. So a Term in a C++ local is safe for the length of a goal.
//
// Invariant: a slot outside the young generation that points into it is in the remembered set. An unbound
// cell refers to itself only while it is young, so binding such a cell needs no barrier.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kl1/term.hpp"

namespace kl1 {

class BudgetShare;
class HeapPolicy;
class Reservation;
class Resource;
class TermStore;
class WeakTerms;
struct Plan;

/// Makes every later goal put itself off, until the node's next turn.
inline void begin_yielding(abi::Registers& registers) {
  registers.heap_limit = 0;
  registers.stack_limit = abi::kYielding;
  __atomic_store_n(&registers.reduction_limit, 0, __ATOMIC_RELAXED);
}

/// Sizes are in words.
struct HeapOptions {
  std::size_t first = 0;        ///< The nursery; 0 chooses one that suits the cache.
  std::size_t largest = 0;      ///< Live data allowed; 0 shares the process's budget with its other heaps.
  bool collect_always = false;  ///< Collect at every opportunity, to test the collector.
  /// What may be spent on making full collections rarer, for a program whose data mostly lasts.
  std::size_t headroom = 0;
};

/// What a collection shows to the owner of roots.
class Tracer {
 public:
  virtual void trace(Term& root) = 0;
  [[nodiscard]] virtual bool is_full() const = 0;

 protected:
  ~Tracer() = default;
};

class Heap {
 public:
  /// Reserves address space for one of `heaps` heaps in the process, and allocates through `registers`.
  Heap(abi::Registers& registers, const HeapOptions& options, std::size_t heaps = 1);
  ~Heap();
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;

  /// Uninitialised young words. Throws Fault if they could never fit.
  Term* allocate(std::size_t words) {
    Word* const start = registers_.heap_top;
    if (!has_room(words)) [[unlikely]]
      overflow(words);
    registers_.heap_top = start + words;
    return reinterpret_cast<Term*>(start);
  }

  /// Whether so many words would fit in the nursery.
  [[nodiscard]] bool has_room(std::size_t words) const {
    return static_cast<std::ptrdiff_t>(words) <= nursery_limit_ - registers_.heap_top;
  }

  Term variable() {
    Term* const cell = allocate(1);
    return *cell = Term::pointer(cell, abi::kVariableTag);
  }
  Term cons(Term head, Term tail) {
    Term* const cells = allocate(2);
    cells[0] = head;
    cells[1] = tail;
    return Term::pointer(cells, abi::kListTag);
  }
  Term real(double value) {
    Term* const cell = allocate(1);
    *cell = Term::from_bits(std::bit_cast<Word>(value));
    return Term::pointer(cell, abi::kFloatTag);
  }
  Term list(std::span<const Term> elements, Term tail = Term::nil());
  /// `name(arguments...)`: the atom if there are none, and a list cell for '.'/2.
  Term compound(Atom name, std::span<const Term> arguments);
  Term compound(Atom name, std::initializer_list<Term> arguments) {
    return compound(name, std::span(arguments.begin(), arguments.size()));
  }
  /// Hands a C++ object to the heap, which destroys it once the term is unreachable.
  Term adopt(std::unique_ptr<Resource> resource);
  /// Adopts `R(heap, arguments...)`.
  template <class R, class... Arguments>
  R& make(Arguments&&... arguments) {
    auto resource = std::make_unique<R>(*this, std::forward<Arguments>(arguments)...);
    R& made = *resource;
    adopt(std::move(resource));
    return made;
  }

  /// Stores into a slot of a term that may be old.
  [[gnu::always_inline]] void write(Term* slot, Term value) {
    *slot = value;
    if (!value.is_atomic() && reinterpret_cast<Word>(slot) < young_start_ && is_young(value)) [[unlikely]] {
      remember(slot);
    }
  }
  /// The same for a slot that is written often, and only ever in these two ways.
  void overwrite(Term* slot, Term value) {
    if (is_young(*slot)) {
      *slot = value;
    } else {
      write(slot, value);
    }
  }
  [[nodiscard]] bool is_young(Term term) const {
    return !term.is_atomic() && term.bits() - young_start_ < young_bytes_;
  }
  /// False for a program's constants, which all nodes share and none may change.
  [[nodiscard]] bool owns(Term pointer) const { return pointer.bits() - start_ < reserved_bytes_; }

  /// Tells an unbound variable from the others until the next collection, wherever the heap happens to lie.
  [[nodiscard]] Word number_of(Term variable) const {
    return (variable.bits() - reinterpret_cast<Word>(nursery_)) / abi::kWordBytes;
  }

  [[nodiscard]] bool wants_collection() const {
    return registers_.heap_top > nursery_limit_ || full_requested_.load(std::memory_order_relaxed);
  }
  /// Lets a full nursery grow a little, and compiled code go on. False if it has grown enough.
  bool postpone_collection();
  /// Has the nursery count as full.
  void request_collection();
  void request_full_collection() { full_requested_ = true; }
  /// Another heap that needs memory may request a full collection of this one. It then calls `wake`, on its
  /// own thread. Set this before the heap is used.
  void on_request(std::function<void()> wake) { wake_ = std::move(wake); }
  /// No native frame may hold a term. Throws Fault if the live data passes the limit.
  void collect(const std::function<void(Tracer&)>& trace_roots);
  /// Lets compiled code run until the nursery is full.
  void restore_limit() const { registers_.heap_limit = reinterpret_cast<Word>(nursery_limit_); }
  /// Destroys every adopted object.
  void release_resources();
  /// Gives up its part in the process's budget, once it will collect no more.
  void leave_budget();
  /// Also gives back its pages. No term may be read afterwards.
  void retire();
  /// For bytes that a program piles up outside the heap, such as text on its way to becoming a string. Throws
  /// Fault if so many would not fit in it.
  void require_room(std::size_t bytes);

  HeapPolicy& policy() { return *policy_; }
  [[nodiscard]] std::size_t used_words() const;
  /// The same with the process's other heaps, as of their last collections.
  [[nodiscard]] std::size_t used_words_in_process() const;
  [[nodiscard]] std::size_t remembered_slots() const { return remembered_.size(); }
  [[nodiscard]] std::uint64_t collections() const;
  [[nodiscard]] std::uint64_t full_collections() const { return full_collections_; }
  /// The most that was in use, garbage included.
  [[nodiscard]] std::size_t peak_words() const { return std::max(peak_words_, used_words()); }
  /// What the last full collection left.
  [[nodiscard]] std::size_t live_words() const { return live_words_; }
  /// How much of that only other nodes kept alive. It may be garbage that they have yet to notice.
  [[nodiscard]] std::size_t remote_words() const { return remote_old_words_ + remote_young_words_; }
  /// Whether that collection left more than the limit, and did not throw because some of it may be garbage.
  [[nodiscard]] bool is_overdrawn() const { return is_overdrawn_; }
  /// Throws Fault for the limit.
  [[noreturn]] void exhaust();
  /// All that has ever been allocated.
  [[nodiscard]] std::uint64_t allocated_words() const {
    return allocated_before_ + static_cast<std::uint64_t>(registers_.heap_top - nursery_);
  }
  /// Whether it has thrown for that limit.
  [[nodiscard]] bool is_exhausted() const { return is_exhausted_; }
  [[nodiscard]] std::size_t largest_words() const { return largest_words_; }

 private:
  friend class TermStore;
  friend class WeakTerms;
  friend class RemoteData;
  friend class HeapVerifier;
  template <bool Full>
  friend class Collector;

  struct Space {
    Word* start = nullptr;
    Word* top = nullptr;
    Word* recycled = nullptr;  ///< How far it is known to have pages.
    [[nodiscard]] std::size_t used() const { return static_cast<std::size_t>(top - start); }
  };

  void overflow(std::size_t words);
  void admit_large(std::size_t words);
  BudgetShare& share();
  /// Whether the last full collection left more live data than is allowed.
  [[nodiscard]] bool is_over_limit() const;
  [[nodiscard]] bool may_get_memory_back() const;
  [[nodiscard]] std::size_t most_overdrawn_words() const;
  [[noreturn]] void exhaust(const std::string& why);
  [[noreturn]] void refuse_overrun(Word* covered_end);
  void cover(Word* space, std::size_t words);
  void copy_live_data(const Plan& plan, const std::function<void(Tracer&)>& trace_roots);
  void restart_nursery();
  void remember(Term* slot);
  void recycle_pages(Space& from, Space& to, std::size_t wanted, std::size_t kept);

  abi::Registers& registers_;
  Word* nursery_limit_ = nullptr;
  // Addresses run: two old spaces, a survivor space, the nursery, the other survivor space.
  Word start_ = 0;
  Word reserved_bytes_ = 0;
  Word young_start_ = 0;
  Word young_bytes_ = 0;
  std::size_t space_words_ = 0;
  std::size_t largest_words_ = 0;
  Word* nursery_ = nullptr;
  Space old_;
  Space spare_old_;
  Space survivors_;
  Space spare_survivors_;
  std::atomic<bool> full_requested_ = false;
  bool is_copying_ = false;
  bool has_own_limit_ = false;
  bool is_exhausted_ = false;
  bool is_overdrawn_ = false;
  std::uint64_t allocated_before_ = 0;
  std::size_t remote_old_words_ = 0;
  std::size_t remote_young_words_ = 0;
  std::uint64_t full_collections_ = 0;
  std::size_t peak_words_ = 0;
  std::size_t live_words_ = 0;
  std::size_t heaps_ = 0;
  std::unique_ptr<HeapPolicy> policy_;
  std::unique_ptr<Reservation> reservation_;
  std::function<void()> wake_;
  std::unique_ptr<BudgetShare>
      share_;  ///< Made when first needed, which spares a short run reading the limits.

  std::vector<Term*> remembered_;
  std::vector<Term*> scan_stack_;
  std::vector<TermStore*> root_stores_;
  std::vector<TermStore*> dirty_stores_;
  std::vector<std::unique_ptr<Resource>> young_resources_;
  std::vector<std::unique_ptr<Resource>> old_resources_;
  std::vector<WeakTerms*> weak_tables_;
};

/// A ticket for a term in a TermStore. An integer or atom sits in the ticket itself; the default holds 0.
class Held {
 public:
  constexpr Held() = default;

 private:
  friend class TermStore;
  constexpr explicit Held(Word bits) : bits_(bits) {}
  [[nodiscard]] bool has_slot() const { return (bits_ & 1) != 0; }
  [[nodiscard]] std::size_t slot() const { return bits_ >> 1; }
  Word bits_ = 0;
};

/// Keeps terms for C++ code across collections. A minor collection looks only at slots lately written.
class TermStore {
 public:
  enum class Lifetime : std::uint8_t {
    Root,   ///< Its terms live as long as it does.
    Owned,  ///< Part of a Resource: its terms live as long as that is reachable.
  };

  explicit TermStore(Heap& heap, Lifetime lifetime = Lifetime::Root);
  ~TermStore();
  TermStore(const TermStore&) = delete;
  TermStore& operator=(const TermStore&) = delete;

  /// Says that a root keeps its terms on behalf of other nodes.
  void mark_remote() { is_remote_ = true; }

  [[nodiscard]] Held hold(Term term) {
    term = term.deref();
    return term.is_atomic() ? Held(term.bits()) : hold_pointer(term);
  }
  [[nodiscard]] Term get(Held held) const {
    return held.has_slot() ? slots_[held.slot()] : Term::from_bits(held.bits_);
  }
  /// Makes a get() that follows soon quicker. Any bits will do as the ticket.
  void prefetch(Held held) const {
    const Word offset = held.has_slot() ? held.slot() * sizeof(Term) : 0;
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<Word>(slots_.data()) + offset));
  }
  [[nodiscard]] bool has_held_pointers() const { return !slots_.empty(); }
  /// Gives the term and ends the ticket, which then holds 0.
  Term take(Held& held) {
    const Term term = get(held);
    if (held.has_slot()) {
      slots_[held.slot()] = Term::integer(first_free_);
      first_free_ = static_cast<std::int64_t>(held.slot());
    }
    held = Held();
    return term;
  }
  void replace(Held& held, Term term) {
    take(held);
    held = hold(term);
  }

 private:
  friend class HeapVerifier;
  friend class RemoteData;
  template <bool Full>
  friend class Collector;

  Held hold_pointer(Term term);
  void mark_dirty(std::size_t slot);

  Heap& heap_;
  Lifetime lifetime_;
  bool is_remote_ = false;
  std::int64_t first_free_ = -1;
  std::vector<Term> slots_;
  std::vector<std::size_t> dirty_;  ///< Not empty exactly when the heap lists this store as dirty.
  std::size_t dirty_position_ = 0;  ///< Where it does.
  std::size_t root_position_ = 0;   ///< Where the heap lists it, if it is a root.
};

}  // namespace kl1
