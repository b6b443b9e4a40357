// One copying collection. A minor one moves the nursery's live data to a survivor space and the previous
// survivors to the old space; a full one also moves the old space to its spare.
//
// Ageing matters for streams: once a stream's tail is old, binding it keeps every later cell alive. So the
// nursery's data stays young even in a full collection, and a busy stream's tail dies before promotion.
//
// Copying is depth first, which keeps a list or a tree together in memory.
#pragma once

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/heap/policy.hpp"
#include "core/heap/verifier.hpp"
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
        young_to_(heap.spare_survivors_.start),
        young_to_end_(young_to_ + (plan.tenure == Tenure::Promote ? 0 : heap.policy_->nursery())),
        old_to_(Full ? heap.spare_old_.start : heap.old_.top),
        nursery_(address(heap.nursery_)),
        nursery_bytes_(address(heap.registers_.heap_top) - nursery_),
        old_from_(address(heap.old_.start)),
        old_from_bytes_(heap.old_.used() * abi::kWordBytes),
        old_spaces_(heap.start_),
        old_spaces_bytes_(heap.young_start_ - heap.start_),
        reprieve_(plan.reprieve),
        pending_(heap.scan_stack_.data()),
        pending_end_(pending_ + heap.scan_stack_.size()) {
    // The nursery lies between the survivor spaces, so it and either one make a single range.
    young_from_ = std::min(nursery_, address(heap.survivors_.start));
    young_from_bytes_ = std::max(nursery_ + nursery_bytes_, address(heap.survivors_.top)) - young_from_;
    if (plan.tenure == Tenure::Keep) {
      nursery_ = 0;
      nursery_bytes_ = ~Word{0};
    }
  }

  void run(const std::function<void(Tracer&)>& trace_roots) {
    std::vector<Term*> remembered;
    remembered.reserve(heap_.remembered_.size());
    remembered.swap(heap_.remembered_);
    const std::vector<TermStore*> dirty_stores = std::exchange(heap_.dirty_stores_, {});
    if constexpr (Full) {
      for (TermStore* store : dirty_stores) {
        if (store != nullptr) store->dirty_.clear();
      }
      reached_stores_ = heap_.root_stores_;
    } else {
      // A slot that was written often is listed often. Once traced it is not condemned, so it stays listed
      // once.
      for (Term* slot : remembered) {
        if (is_condemned(*slot)) trace(*slot);
      }
      for (TermStore* store : dirty_stores) {
        if (store == nullptr) continue;
        for (const std::size_t slot : std::exchange(store->dirty_, {})) {
          if (is_condemned(store->slots_[slot])) trace_stored(*store, slot);
        }
      }
    }
    trace_roots(*this);
    while (!reached_stores_.empty()) {
      TermStore& store = *reached_stores_.back();
      reached_stores_.pop_back();
      for (std::size_t slot = 0; slot < store.slots_.size(); ++slot) trace_stored(store, slot);
    }
    KL1_ASSERT(pending_ == heap_.scan_stack_.data(), "every slot has been traced");
    flip();
    sweep_resources();
  }

  [[nodiscard]] bool is_full() const override { return Full; }

  [[gnu::flatten]] void trace(Term& root) override {
    for (Term* slot = &root;;) {
      while (slot != nullptr) slot = is_condemned(*slot) ? move(slot) : keep(slot);
      if (pending_ == heap_.scan_stack_.data()) return;
      slot = *--pending_;
    }
  }

 private:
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

  /// Finishes a slot, keeping the heap's invariant.
  Term* keep(Term* slot) {
    if (address(slot) - old_spaces_ < old_spaces_bytes_ && heap_.is_young(*slot)) heap_.remember(slot);
    return nullptr;
  }

  void push(Term* slot) {
    if (pending_ == pending_end_) [[unlikely]]
      grow_stack();
    *pending_++ = slot;
  }

  [[gnu::noinline]] void grow_stack() {
    constexpr std::size_t kLeastRoom = 256;
    std::vector<Term*>& stack = heap_.scan_stack_;
    const std::size_t used = stack.size();
    stack.resize(2 * used + kLeastRoom);
    pending_ = stack.data() + used;
    pending_end_ = stack.data() + stack.size();
  }

  Term* destination(const Term* from, std::size_t words) {
    if (address(from) - nursery_ < nursery_bytes_ && young_to_ + words <= young_to_end_)
      return reinterpret_cast<Term*>(std::exchange(young_to_, young_to_ + words));
    return reinterpret_cast<Term*>(std::exchange(old_to_, old_to_ + words));
  }

  /// For a goal or an unbound variable.
  Term* destination_of_process(const Term* from, std::size_t words) {
    const bool is_aged =
        address(from) - nursery_ >= nursery_bytes_ && address(from) - young_from_ < young_from_bytes_;
    if (reprieve_ < words || !is_aged || young_to_ + words > young_to_end_) return destination(from, words);
    reprieve_ -= words;
    return reinterpret_cast<Term*>(std::exchange(young_to_, young_to_ + words));
  }

  /// Points a slot at the copy of what it referred to.
  void redirect(Term* slot, const Term* copy) {
    *slot = Term::pointer(copy, slot->tag());
    KL1_ASSERT(!is_condemned(*slot), "a copy lies outside the spaces that are being emptied");
    keep(slot);
  }

  /// Copies words of which [first, end) are terms. Gives the first of those to trace and stacks the rest.
  [[gnu::always_inline]] Term* copy(Term* slot, std::size_t words, std::size_t first, std::size_t end) {
    return copy_to(destination(slot->cells(), words), slot, words, first, end);
  }

  [[gnu::always_inline]] Term* copy_to(Term* to, Term* slot, std::size_t words, std::size_t first,
                                       std::size_t end) {
    Term* const from = slot->cells();
    if (end < words) std::memcpy(to + end, from + end, (words - end) * abi::kWordBytes);
    Term* next = nullptr;
    for (std::size_t index = end; index-- > first;) {
      to[index] = from[index];
      if (!is_condemned(to[index])) continue;
      if (next != nullptr) push(next);
      next = to + index;
    }
    if (first != 0) to[0] = from[0];
    from[0] = Term::pointer(to, abi::kForwardTag);
    redirect(slot, to);
    return next;
  }

  /// Moves what a slot refers to. Gives the slot to trace next, if any.
  [[gnu::always_inline]] Term* move(Term* slot) {
    const Term term = *slot;
    const Term first = *term.cells();
    if (term.is_float()) {
      // A float has no room for a forwarding mark, and nobody can tell a copy from the original.
      Term* const to = destination(term.cells(), 1);
      *to = first;
      redirect(slot, to);
      return nullptr;
    }
    if (is_forward(first)) {
      redirect(slot, first.cells());
      return nullptr;
    }
    KL1_ASSERT(first.bits() != kPoison, "no term points into a space that was collected earlier");
    if (term.is_list()) return copy(slot, 2, 0, 2);
    if (term.has_functor()) {
      const std::size_t words = 1 + term.functor().arity();
      // With a constant size the copy is straight code.
      if (words == 2) return copy(slot, 2, 1, 2);
      return words == 3 ? copy(slot, 3, 1, 3) : copy(slot, words, 1, words);
    }
    if (term.is_variable()) return move_variable(slot, first);
    return term.is_goal() ? move_goal(slot) : move_object(slot);
  }

  Term* move_variable(Term* slot, Term content) {
    if (content.is_goal()) return copy_to(destination_of_process(slot->cells(), 1), slot, 1, 0, 1);
    if (content != *slot) {
      *slot = content;
      return slot;
    }
    Term* const from = slot->cells();
    Term* const to = destination_of_process(from, 1);
    const Term moved = Term::pointer(to, abi::kVariableTag);
    *to = heap_.is_young(moved) ? moved : kNoGoal;
    *from = Term::pointer(to, abi::kForwardTag);
    redirect(slot, to);
    return nullptr;
  }

  Term* move_goal(Term* slot) {
    const Goal& goal = *Goal::of(*slot);
    if (is_stale_wait(goal)) {
      *slot = goal.link;
      return slot;
    }
    const std::size_t words = abi::kGoalHeaderWords + goal.predicate->arity;
    return copy_to(destination_of_process(slot->cells(), words), slot, words, 1, words);
  }

  /// The newest version of a long vector stays young. Once old, it would keep every later version alive.
  bool should_stay_young(Term object) const {
    constexpr std::int64_t kLongVector = 1024;
    return object.cells()->bits() == heap_.registers_.vector_class &&
           object.cells()[abi::kVectorLengthWord].as_integer() >= kLongVector &&
           young_to_ + 1 + object.object_class().fields() <=
               heap_.spare_survivors_.start + heap_.policy_->nursery();
  }

  [[gnu::noinline]] Term* move_object(Term* slot) {
    const ObjectClass& type = slot->object_class();
    std::size_t end = 1 + type.fields();
    std::size_t raw_words = 0;
    if (should_stay_young(*slot))
      return copy_to(reinterpret_cast<Term*>(std::exchange(young_to_, young_to_ + end)), slot, end, 1, end);
    const auto tail_length = [slot] { return static_cast<std::size_t>(slot->cells()[1].as_integer()); };
    switch (type.tail()) {
      case ObjectClass::Tail::None: break;
      case ObjectClass::Tail::Terms: end += tail_length(); break;
      case ObjectClass::Tail::Bytes:
        raw_words = (tail_length() + abi::kWordBytes - 1) / abi::kWordBytes;
        break;
      case ObjectClass::Tail::Resource:
        if constexpr (Full) reached_stores_.push_back(&Resource::of(*slot).terms_);
        break;
    }
    return copy(slot, end + raw_words, 1, end);
  }

  void flip() {
    std::swap(heap_.survivors_, heap_.spare_survivors_);
    heap_.survivors_.top = young_to_;
    if constexpr (Full) std::swap(heap_.old_, heap_.spare_old_);
    heap_.old_.top = old_to_;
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
  Word* young_to_;
  Word* young_to_end_;
  Word* old_to_;
  Word nursery_;  ///< With the next, the range whose data may stay young.
  Word nursery_bytes_;
  Word young_from_ = 0;
  Word young_from_bytes_ = 0;
  Word old_from_;
  Word old_from_bytes_;
  Word old_spaces_;
  Word old_spaces_bytes_;
  std::size_t reprieve_;
  Term** pending_;  ///< The top of the stack of slots to trace.
  Term** pending_end_;
  std::vector<TermStore*> reached_stores_;
};

}  // namespace kl1
