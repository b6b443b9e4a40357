// The part of a heap that only other nodes keep alive. A full collection copies it last, so it lies at the
// top of the old space and of the survivor space until the next collection.
#pragma once

#include <cstddef>
#include <span>

#include "kl1/node.hpp"

namespace kl1 {

/// A view, valid from a full collection until a goal runs.
class RemoteData {
 public:
  explicit RemoteData(const Heap& heap)
      : old_words_(heap.remote_old_words_),
        young_words_(heap.remote_young_words_),
        old_(reinterpret_cast<Word>(heap.old_.top - old_words_)),
        young_(reinterpret_cast<Word>(heap.survivors_.top - young_words_)) {}

  [[nodiscard]] std::size_t words() const { return old_words_ + young_words_; }
  [[nodiscard]] bool contains(Term term) const {
    return !term.is_atomic() && (offset(term, old_) < old_words_ || offset(term, young_) < young_words_);
  }
  /// For a term that it contains, a number below words() that no other has.
  [[nodiscard]] std::size_t number_of(Term term) const {
    return offset(term, old_) < old_words_ ? offset(term, old_) : old_words_ + offset(term, young_);
  }

  /// The slots that a collection would follow from a term or a goal record.
  static std::span<const Term> slots_of(Term term) {
    const Term* const cells = term.cells();
    if (term.is_variable()) return {cells, 1};
    if (term.is_list()) return {cells, 2};
    if (term.has_functor()) return term.arguments();
    if (term.is_goal()) return {cells + 1, abi::kGoalHeaderWords - 1 + Goal::of(term)->predicate->arity};
    if (!term.is_object()) return {};
    const ObjectClass& type = term.object_class();
    if (type.tail() == ObjectClass::Tail::Resource) return Resource::of(term).terms().slots_;
    const bool has_terms = type.tail() == ObjectClass::Tail::Terms;
    return {cells + 1, type.fields() + (has_terms ? static_cast<std::size_t>(cells[1].as_integer()) : 0)};
  }

 private:
  static std::size_t offset(Term term, Word start) { return (term.bits() - start) / abi::kWordBytes; }

  std::size_t old_words_;
  std::size_t young_words_;
  Word old_;
  Word young_;
};

}  // namespace kl1
