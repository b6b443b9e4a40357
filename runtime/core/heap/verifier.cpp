#include "core/heap/verifier.hpp"

#include <algorithm>
#include <cstdlib>
#include <sstream>
#include <stdexcept>

#include "checking/invariant.hpp"
#include "core/scheduler/hooks.hpp"

namespace kl1 {

bool HeapVerifier::is_wanted() {
  static const bool kIsWanted = kIsCheckingBuild || std::getenv("KL1_VERIFY") != nullptr;
  return kIsWanted;
}

HeapVerifier::HeapVerifier(Heap& heap)
    : heap_(heap),
      regions_{{heap.nursery_, heap.registers_.heap_top},
               {heap.survivors_.start, heap.survivors_.top},
               {heap.old_.start, heap.old_.top}},
      remembered_(heap.remembered_),
      pending_stores_(heap.root_stores_) {
  std::ranges::sort(remembered_);
}

std::size_t HeapVerifier::verify(Heap& heap, const std::function<void(Tracer&)>& trace_roots) {
  HeapVerifier verifier(heap);
  trace_roots(verifier);
  while (!verifier.pending_stores_.empty()) {
    TermStore& store = *verifier.pending_stores_.back();
    verifier.pending_stores_.pop_back();
    verifier.check_store(store);
  }
  return verifier.checked_ + verifier.remembered_.size();
}

void HeapVerifier::trace(Term& root) {
  for (pending_.push_back(&root); !pending_.empty();) {
    Term* const slot = pending_.back();
    pending_.pop_back();
    check_slot(slot);
  }
}

void HeapVerifier::check_store(TermStore& store) {
  std::vector<bool> is_dirty(store.slots_.size());
  for (const std::size_t slot : store.dirty_) is_dirty[slot] = true;
  for (std::size_t slot = 0; slot < store.slots_.size(); ++slot) {
    if (heap_.is_young(store.slots_[slot]) && !is_dirty[slot])
      fail(&store.slots_[slot], "a store holds a young term in a slot that is not marked dirty");
    trace(store.slots_[slot]);
  }
}

void HeapVerifier::check_slot(Term* slot) {
  ++checked_;
  const Term term = *slot;
  if (term.bits() == kPoison) fail(slot, "it was read from a space that has been collected");
  if (term.tag() == abi::kForwardTag) fail(slot, "a forwarding mark was left behind");
  if (term.is_atomic() || !heap_.owns(term)) return;
  Region* const region = region_of(term.cells());
  if (region == nullptr) fail(slot, "it points into a space that has been collected");
  if (region_of(slot) == &regions_.back()) {
    if (heap_.is_young(term) && !std::ranges::binary_search(remembered_, slot))
      fail(slot, "an old slot points at a young term and is not remembered, so a write barrier is missing");
    if (term.is_variable() && term.cells() == slot) fail(slot, "an old variable points at itself");
  }
  auto mark = region->marks[static_cast<std::size_t>(reinterpret_cast<Word*>(term.cells()) - region->start)];
  if (mark) return;
  mark = true;
  enter(term, *region);
}

void HeapVerifier::enter(Term term, const Region& region) {
  Term* const cells = term.cells();
  std::size_t first = 1;
  std::size_t end = 1;
  if (term.is_variable() || term.is_list()) {
    first = 0;
    end = term.is_list() ? 2 : 1;
  } else if (term.has_functor()) {
    if (!cells->is_atom()) fail(cells, "a functor has no name");
    end += term.functor().arity();
  } else if (term.is_goal()) {
    if (!cells->is_integer() || cells->bits() == 0) fail(cells, "a goal has no predicate");
    // A stale wait record's goal has run, and only the link still matters.
    end = is_stale_wait(*Goal::of(term)) ? 2 : abi::kGoalHeaderWords + Goal::of(term)->predicate->arity;
  } else if (term.is_object()) {
    if (!cells->is_integer() || cells->bits() == 0) fail(cells, "an object has no class");
    const ObjectClass& type = term.object_class();
    end += type.fields();
    if (type.tail() == ObjectClass::Tail::Terms) end += static_cast<std::size_t>(cells[1].as_integer());
    if (type.tail() == ObjectClass::Tail::Resource) {
      if (Resource::of(term).handle() != term) fail(cells, "a C++ object does not know its own handle");
      pending_stores_.push_back(&Resource::of(term).terms());
    }
  }
  if (reinterpret_cast<Word*>(cells + end) > region.top) fail(cells, "a term runs past the end of its space");
  for (std::size_t index = first; index < end; ++index) pending_.push_back(cells + index);
}

HeapVerifier::Region* HeapVerifier::region_of(const void* address) {
  for (Region& region : regions_) {
    if (std::less_equal<const void*>()(region.start, address) &&
        std::less<const void*>()(address, region.top))
      return &region;
  }
  return nullptr;
}

void HeapVerifier::fail(const Term* slot, const std::string& cause) {
  std::ostringstream text;
  text << "the heap is corrupt at " << slot << ", which holds 0x" << std::hex << slot->bits() << ": "
       << cause;
  throw std::logic_error(text.str());
}

}  // namespace kl1
