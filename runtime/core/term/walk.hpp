// Walking terms without native recursion, and without looping on a cyclic one.
#pragma once

#include <tsl/robin_set.h>

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "core/objects/sequence_classes.hpp"
#include "core/term/float_identity.hpp"
#include "core/term/hashing.hpp"
#include "kl1/heap.hpp"
#include "kl1/object.hpp"
#include "kl1/term.hpp"

namespace kl1 {

/// The terms directly inside a dereferenced term.
inline std::span<const Term> parts_of(Heap& heap, Term term) {
  if (term.is_list()) return {term.cells(), 2};
  if (term.has_functor()) return term.arguments();
  if (term.is_object()) return term.object_class().contents(heap, term).terms;
  return {};
}

/// Tells a walk when it meets a structure again. It samples until it has seen one repeat, so a term without
/// sharing costs little; from then on it remembers everything, which bounds the walk by the term's size.
/// Samples alone would take hundreds of laps to find a cycle, so every step is also compared with one of
/// them, as in Brent's method.
class RepeatGuard {
 public:
  bool repeats(Term left, Term right = {}) {
    const std::pair pair(left.bits(), right.bits());
    if (pair == milestone_) [[unlikely]] {
      countdown_ = 1;
      return has_repeated_ = true;
    }
    if (--countdown_ > 0) return false;
    if (!seen_) seen_ = std::make_unique<Seen>();
    const bool repeated = !seen_->insert(pair).second;
    if (std::has_single_bit(seen_->size())) milestone_ = pair;
    has_repeated_ |= repeated;
    countdown_ = has_repeated_ ? 1 : kSamplePeriod;
    return repeated;
  }
  [[nodiscard]] bool has_repeated() const { return has_repeated_; }

 private:
  struct PairHash {
    std::size_t operator()(const std::pair<Word, Word>& pair) const {
      return mix_hash(mix_hash(0, pair.first), pair.second);
    }
  };
  using Seen = tsl::robin_set<std::pair<Word, Word>, PairHash>;
  static constexpr int kSamplePeriod = 251;

  std::pair<Word, Word> milestone_{abi::kForwardTag, abi::kForwardTag};  ///< At first, no pair of terms.
  int countdown_ = kSamplePeriod;
  bool has_repeated_ = false;
  std::unique_ptr<Seen> seen_;
};

/// Gives a term's parts in the order of its text, as far as the caller enters them.
class Walk {
 public:
  bool next(Term& term) {
    if (pending_.empty()) return false;
    std::span<const Term>& top = pending_.back();
    term = top.front().deref();
    top = top.subspan(1);
    if (top.empty()) pending_.pop_back();
    return true;
  }
  void enter(std::span<const Term> parts) {
    if (!parts.empty()) pending_.push_back(parts);
  }

 private:
  boost::container::small_vector<std::span<const Term>, 16> pending_;
};

/// Calls `visit` with each unbound variable in a term, for as long as it returns true.
template <class Visit>
void for_each_variable(Heap& heap, Term term, Visit visit) {
  Walk walk;
  RepeatGuard guard;
  term = term.deref();
  do {
    if (term.is_variable()) {
      if (!visit(term)) return;
    } else if (!term.is_atomic() && !guard.repeats(term)) {
      walk.enter(parts_of(heap, term));
    }
  } while (walk.next(term));
}

/// Walks two terms in step.
class PairWalk {
 public:
  explicit PairWalk(Heap& heap) : heap_(heap) {}

  /// Whether two bound terms agree apart from their parts, which next() then gives.
  bool enter_if_alike(Term left, Term right) {
    if (left.tag() != right.tag() || left.is_atomic()) return left == right;
    if (left.is_float()) return same_float(left.as_float(), right.as_float());
    if (left.is_object()) return enter_objects_if_alike(left, right);
    if (left.has_functor() && left.functor() != right.functor()) return false;
    enter(left, right, parts_of(heap_, left), parts_of(heap_, right));
    return true;
  }

  /// Enters the parts that both terms have. If one has more, next() ends with the two counts, as integers.
  void enter(Term left, Term right, std::span<const Term> left_parts, std::span<const Term> right_parts) {
    if (!guard_.repeats(left, right)) enter_even_again(left_parts, right_parts);
  }

  /// The same, even if the pair has been entered before.
  void enter_even_again(std::span<const Term> left_parts, std::span<const Term> right_parts) {
    if (left_parts.size() != right_parts.size()) {
      pending_.push_back({nullptr, nullptr, left_parts.size() < right_parts.size() ? -1 : 1});
    }
    const auto common = static_cast<std::int64_t>(std::min(left_parts.size(), right_parts.size()));
    if (common > 0) pending_.push_back({left_parts.data(), right_parts.data(), common});
  }

  /// The next pair, dereferenced.
  bool next(Term& left, Term& right) {
    if (pending_.empty()) return false;
    Frame& top = pending_.back();
    if (top.left == nullptr) {
      left = Term::integer(top.count);
      right = Term::integer(0);
      pending_.pop_back();
      return true;
    }
    left = (top.left++)->deref();
    right = (top.right++)->deref();
    if (--top.count == 0) pending_.pop_back();
    return true;
  }

 private:
  struct Frame {
    const Term* left;
    const Term* right;
    std::int64_t count;
  };

  bool enter_objects_if_alike(Term left, Term right) {
    const ObjectClass& type = left.object_class();
    if (&type != &right.object_class() && type.name() != right.object_class().name()) return false;
    // Asking for the contents of a rope or an old version copies it.
    if ((has_vector_class(left) || has_string_class(left)) &&
        (has_vector_class(right) || has_string_class(right)) && sequence_size(left) != sequence_size(right))
      return false;
    const Contents ours = left.object_class().contents(heap_, left);
    const Contents theirs = right.object_class().contents(heap_, right);
    if (ours.bytes != theirs.bytes || ours.terms.size() != theirs.terms.size()) return false;
    enter(left, right, ours.terms, theirs.terms);
    return true;
  }

  Heap& heap_;
  RepeatGuard guard_;
  boost::container::small_vector<Frame, 16> pending_;
};

}  // namespace kl1
