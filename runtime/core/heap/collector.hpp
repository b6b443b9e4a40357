// One copying collection. A minor one moves the nursery's live data to a survivor space and the previous
// survivors to the old space; a full one also moves the old space to its spare.
//
// Ageing matters for streams: once a stream's tail is old, binding it keeps every later cell alive. So the
// nursery's data stays young even in a full collection, and a busy stream's tail dies before promotion.
//
// Copying is depth first, which keeps a list or a tree together in memory.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "core/heap/policy.hpp"
#include "core/heap/verifier.hpp"
#include "core/heap/weak_terms.hpp"
#include "core/heap/words.hpp"
#include "core/scheduler/hooks.hpp"
#include "kl1/heap.hpp"
#include "kl1/node.hpp"
#include "kl1/object.hpp"

namespace kl1 {

template <bool Full>
class Collector final : public Tracer {
 public:
  Collector(Heap& heap, const Plan& plan)
      : heap_(heap),
        cursor_{heap.spare_survivors_.start, Full ? heap.spare_old_.start : heap.old_.top,
                heap.scan_stack_.data()},
        young_to_end_(cursor_.young + heap.policy_->survivor_room(plan.tenure)),
        nursery_(address(heap.nursery_)),
        nursery_bytes_(address(heap.registers_.heap_top) - nursery_),
        old_from_(address(heap.old_.start)),
        old_from_bytes_(heap.old_.used() * abi::kWordBytes),
        old_spaces_(heap.start_),
        old_spaces_bytes_(heap.young_start_ - heap.start_),
        reprieve_(plan.reprieve),
        pending_end_(cursor_.pending + heap.scan_stack_.size()) {
    // The nursery lies between the survivor spaces, so it and either one make a single range.
    young_from_ = std::min(nursery_, address(heap.survivors_.start));
    young_from_bytes_ = std::max(nursery_ + nursery_bytes_, address(heap.survivors_.top)) - young_from_;
    if (plan.tenure == Tenure::Keep) {
      nursery_ = 0;
      nursery_bytes_ = ~Word{0};
    }
  }

  void run(const std::function<void(Tracer&)>& trace_roots) {
    for (WeakTerms* const table : heap_.weak_tables_) table->choose_kept(Full);
    std::vector<Term*> remembered;
    remembered.reserve(heap_.remembered_.size());
    remembered.swap(heap_.remembered_);
    const std::vector<TermStore*> dirty_stores = std::exchange(heap_.dirty_stores_, {});
    if constexpr (Full) {
      for (TermStore* store : dirty_stores) {
        if (store != nullptr) store->dirty_.clear();
      }
    } else {
      // A slot that was written often is listed often. Once traced it is not condemned, so it stays listed
      // once.
      constexpr std::size_t kLookAhead = 8;
      for (std::size_t index = 0; index < remembered.size(); ++index) {
        if (index + kLookAhead < remembered.size()) __builtin_prefetch(remembered[index + kLookAhead]);
        trace(*remembered[index]);
      }
      for (TermStore* store : dirty_stores) {
        if (store == nullptr) continue;
        for (const std::size_t slot : std::exchange(store->dirty_, {})) {
          if (is_condemned(store->slots_[slot])) trace_stored(*store, slot);
        }
      }
    }
    trace_roots(*this);
    for (WeakTerms* const table : heap_.weak_tables_) table->trace_kept(*this);
    if constexpr (Full) {
      trace_root_stores(false);
      const Cursor local_end = cursor_;
      trace_root_stores(true);
      heap_.remote_old_words_ = static_cast<std::size_t>(cursor_.old - local_end.old);
      heap_.remote_young_words_ = static_cast<std::size_t>(cursor_.young - local_end.young);
    }
    KL1_ASSERT(cursor_.pending == heap_.scan_stack_.data(), "every slot has been traced");
    for (WeakTerms* const table : heap_.weak_tables_)
      table->sweep([this](Term term) { return fate_of(term); });
    flip();
    sweep_resources();
  }

  [[nodiscard]] bool is_full() const override { return Full; }

  void trace(Term& root) override {
    if (!is_condemned(root)) return;
    // In a local, the cursor stays in registers.
    Cursor cursor = cursor_;
    for (Work work{&root, root};;) {
      while (work.slot != nullptr) work = move(cursor, work);
      if (cursor.pending == heap_.scan_stack_.data()) break;
      --cursor.pending;
      work = {*cursor.pending, **cursor.pending};
    }
    cursor_ = cursor;
  }

 private:
  struct Cursor {
    Word* young;  ///< Where the next copy goes, if it stays young.
    Word* old;
    Term** pending;  ///< The top of the stack of slots to trace.
  };
  /// A slot and the condemned term in it, or no slot.
  struct Work {
    Term* slot = nullptr;
    Term term;
  };

  static Word address(const void* pointer) { return reinterpret_cast<Word>(pointer); }
  static bool is_forward(Term word) { return word.tag() == abi::kForwardTag; }

  [[nodiscard]] bool is_condemned(Term term) const {
    return !term.is_atomic() && (term.bits() - young_from_ < young_from_bytes_ ||
                                 (Full && term.bits() - old_from_ < old_from_bytes_));
  }

  void trace_stored(TermStore& store, std::size_t slot) {
    trace(store.slots_[slot]);
    if (heap_.is_young(store.slots_[slot])) store.mark_dirty(slot);
  }

  /// Traces the roots of one kind, and the stores of the C++ objects that have been reached.
  void trace_root_stores(bool are_remote) {
    for (TermStore* const store : heap_.root_stores_) {
      if (store->is_remote_ == are_remote) reached_stores_.push_back(store);
    }
    while (!reached_stores_.empty()) {
      TermStore& store = *reached_stores_.back();
      reached_stores_.pop_back();
      for (std::size_t slot = 0; slot < store.slots_.size(); ++slot) trace_stored(store, slot);
    }
  }

  /// Where a dereferenced term is once tracing is over. A float leaves no mark, so it counts as not reached.
  [[nodiscard]] std::optional<Term> fate_of(Term term) const {
    if (!is_condemned(term)) return term;
    if (term.is_float() || !is_forward(*term.cells())) return std::nullopt;
    return Term::pointer(term.cells()->cells(), term.tag());
  }

  [[gnu::always_inline]] void push(Cursor& cursor, Work work) {
    if (cursor.pending == pending_end_) [[unlikely]]
      cursor.pending = grow_stack();
    __builtin_prefetch(work.term.cells());
    *cursor.pending++ = work.slot;
  }

  [[gnu::noinline]] Term** grow_stack() {
    constexpr std::size_t kLeastRoom = 256;
    std::vector<Term*>& stack = heap_.scan_stack_;
    const std::size_t used = stack.size();
    stack.resize(2 * used + kLeastRoom);
    pending_end_ = stack.data() + stack.size();
    return stack.data() + used;
  }

  static Term* take(Word*& top, std::size_t words) {
    return reinterpret_cast<Term*>(std::exchange(top, top + words));
  }

  [[gnu::always_inline]] Term* destination(Cursor& cursor, const Term* from, std::size_t words) const {
    if (address(from) - nursery_ < nursery_bytes_ && cursor.young + words <= young_to_end_)
      return take(cursor.young, words);
    return take(cursor.old, words);
  }

  /// For a goal or an unbound variable.
  [[gnu::always_inline]] Term* destination_of_process(Cursor& cursor, const Term* from, std::size_t words) {
    if (reprieve_ < words || address(from) - nursery_ < nursery_bytes_ ||
        address(from) - young_from_ >= young_from_bytes_ || cursor.young + words > young_to_end_)
      return destination(cursor, from, words);
    reprieve_ -= words;
    return take(cursor.young, words);
  }

  /// Points a slot at the copy of what it referred to, keeping the heap's invariant.
  [[gnu::always_inline]] void redirect(Work work, const Term* copy) {
    *work.slot = Term::pointer(copy, work.term.tag());
    KL1_ASSERT(!is_condemned(*work.slot), "a copy lies outside the spaces that are being emptied");
    if (address(work.slot) - old_spaces_ < old_spaces_bytes_ &&
        address(copy) - old_spaces_ >= old_spaces_bytes_) [[unlikely]]
      heap_.remember(work.slot);
  }

  /// Gives the work for a slot that has been given another term, if there is any.
  [[gnu::always_inline]] Work replace(Term* slot, Term term) const {
    *slot = term;
    return {is_condemned(term) ? slot : nullptr, term};
  }

  /// Copies words of which [first, end) are terms. Gives the first of those to trace and stacks the rest.
  [[gnu::always_inline]] Work copy(Cursor& cursor, Work work, Term* to, std::size_t first, std::size_t end) {
    Term* const from = work.term.cells();
    Work next;
    for (std::size_t index = end; index-- > first;) {
      const Term part = to[index] = from[index];
      if (!is_condemned(part)) continue;
      if (next.slot != nullptr) push(cursor, next);
      next = {to + index, part};
    }
    if (first != 0) to[0] = from[0];
    from[0] = Term::pointer(to, abi::kForwardTag);
    redirect(work, to);
    return next;
  }

  [[gnu::always_inline]] Work copy_plain(Cursor& cursor, Work work, std::size_t first, std::size_t end) {
    return copy(cursor, work, destination(cursor, work.term.cells(), end), first, end);
  }

  /// Moves a condemned term, and gives what to trace next, if anything.
  [[gnu::always_inline]] Work move(Cursor& cursor, Work work) {
    const Term term = work.term;
    const Term first = *term.cells();
    if (is_forward(first) && !term.is_float()) {
      redirect(work, first.cells());
      return {};
    }
    KL1_ASSERT(first.bits() != kPoison || term.is_float(),
               "no term points into a space that was collected earlier");
    if (term.is_list()) return copy_plain(cursor, work, 0, 2);
    if (term.has_functor()) {
      const std::size_t words = 1 + term.functor().arity();
      // With a constant size the copy is straight code.
      return words == 3 ? copy_plain(cursor, work, 1, 3) : copy_plain(cursor, work, 1, words);
    }
    if (term.is_variable()) return move_variable(cursor, work, first);
    if (term.is_goal()) return move_goal(cursor, work);
    if (term.is_object()) return move_object(cursor, work);
    // A float has no room for a forwarding mark, and nobody can tell a copy from the original.
    Term* const to = destination(cursor, term.cells(), 1);
    *to = first;
    redirect(work, to);
    return {};
  }

  [[gnu::always_inline]] Work move_variable(Cursor& cursor, Work work, Term content) {
    if (content != work.term && !content.is_goal()) return replace(work.slot, content);
    Term* const from = work.term.cells();
    Term* const to = destination_of_process(cursor, from, 1);
    if (content.is_goal()) return copy(cursor, work, to, 0, 1);
    const Term moved = Term::pointer(to, abi::kVariableTag);
    *to = heap_.is_young(moved) ? moved : kNoGoal;
    *from = Term::pointer(to, abi::kForwardTag);
    redirect(work, to);
    return {};
  }

  [[gnu::always_inline]] Work move_goal(Cursor& cursor, Work work) {
    const Goal& goal = *Goal::of(work.term);
    if (is_stale_wait(goal)) return replace(work.slot, goal.link);
    const std::size_t words = abi::kGoalHeaderWords + goal.predicate->arity;
    return copy(cursor, work, destination_of_process(cursor, work.term.cells(), words), 1, words);
  }

  /// The newest version of a long vector stays young. Once old, it would keep every later version alive.
  [[gnu::always_inline]] bool should_stay_young(const Cursor& cursor, Term object) const {
    constexpr std::int64_t kLongVector = 1024;
    return object.cells()->bits() == heap_.registers_.vector_class &&
           object.cells()[abi::kVectorLengthWord].as_integer() >= kLongVector &&
           cursor.young + 1 + object.object_class().fields() <=
               heap_.spare_survivors_.start + heap_.policy_->nursery();
  }

  [[gnu::always_inline]] Work move_object(Cursor& cursor, Work work) {
    const Term* const from = work.term.cells();
    const ObjectClass& type = work.term.object_class();
    std::size_t end = 1 + type.fields();
    std::size_t raw_words = 0;
    const auto tail_length = [from] { return static_cast<std::size_t>(from[1].as_integer()); };
    switch (type.tail()) {
      case ObjectClass::Tail::None: break;
      case ObjectClass::Tail::Terms: end += tail_length(); break;
      case ObjectClass::Tail::Bytes:
        raw_words = (tail_length() + abi::kWordBytes - 1) / abi::kWordBytes;
        break;
      case ObjectClass::Tail::Resource:
        if constexpr (Full) reached_stores_.push_back(&Resource::of(work.term).terms_);
        break;
    }
    Term* const to = should_stay_young(cursor, work.term) ? take(cursor.young, end)
                                                          : destination(cursor, from, end + raw_words);
    copy_words(to + end, from + end, raw_words);
    return copy(cursor, work, to, 1, end);
  }

  void flip() {
    std::swap(heap_.survivors_, heap_.spare_survivors_);
    heap_.survivors_.top = cursor_.young;
    if constexpr (Full) std::swap(heap_.old_, heap_.spare_old_);
    heap_.old_.top = cursor_.old;
  }

  void sweep_resources() {
    std::vector<std::unique_ptr<Resource>> candidates = std::exchange(heap_.young_resources_, {});
    if constexpr (Full) {
      std::ranges::move(heap_.old_resources_, std::back_inserter(candidates));
      heap_.old_resources_.clear();
    }
    for (std::unique_ptr<Resource>& resource : candidates) {
      const Term mark = *resource->handle_.cells();
      if (!is_forward(mark)) continue;
      resource->handle_ = Term::pointer(mark.cells(), abi::kObjectTag);
      (heap_.is_young(resource->handle_) ? heap_.young_resources_ : heap_.old_resources_)
          .push_back(std::move(resource));
    }
  }

  Heap& heap_;
  Cursor cursor_;
  Word* young_to_end_;
  Word nursery_;  ///< With the next, the range whose data may stay young.
  Word nursery_bytes_;
  Word young_from_ = 0;
  Word young_from_bytes_ = 0;
  Word old_from_;
  Word old_from_bytes_;
  Word old_spaces_;
  Word old_spaces_bytes_;
  std::size_t reprieve_;
  Term** pending_end_;
  std::vector<TermStore*> reached_stores_;
};

}  // namespace kl1
