// Long sequences that share their parts. A rope is an AVL tree that never changes, whose leaves are arrays or
// slices of arrays. Reading an element, replacing one, cutting and joining all take logarithmic time.
//
//   an array    [class, length, elements...]
//   a slice     [class, length, array, start]
//   a branch    [class, length, left, right, height]
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "kl1/heap.hpp"
#include "kl1/object.hpp"

namespace kl1 {

class RopePartClass final : public ObjectClass {
 public:
  using ObjectClass::ObjectClass;
};
inline constexpr RopePartClass kRopeSlice("slice", 3);
inline constexpr RopePartClass kRopeBranch("branch", 4);

/// `Kind` is as in sequence_kinds.hpp. No rope is empty.
template <class Kind>
class Rope {
 public:
  using Element = typename Kind::Element;

  static std::size_t length(Term rope) { return count_in(rope, abi::kTailLengthWord); }
  static bool is_leaf(Term rope) { return !kRopeBranch.is_class_of(rope); }

  /// The elements from an index to the end of its leaf.
  static std::span<const Element> run_from(Term rope, std::size_t index) {
    while (!is_leaf(rope)) {
      const std::size_t middle = length(left(rope));
      rope = index < middle ? left(rope) : right(rope);
      if (index >= middle) index -= middle;
    }
    return {Kind::data(array_of(rope)) + start_of(rope) + index, length(rope) - index};
  }

  /// Copies the elements from `start` up to `end`, and gives the end of the copy.
  static Element* copy(Term rope, std::size_t start, std::size_t end, Element* to) {
    if (is_leaf(rope)) return std::copy_n(run_from(rope, start).data(), end - start, to);
    const std::size_t middle = length(left(rope));
    if (start < middle) to = copy(left(rope), start, std::min(end, middle), to);
    return end > middle ? copy(right(rope), std::max(start, middle) - middle, end - middle, to) : to;
  }

  /// A new array of those elements.
  static Term to_array(Heap& heap, Term rope, std::size_t start, std::size_t end) {
    const Term array = Kind::allocate(heap, end - start);
    copy(rope, start, end, Kind::data(array));
    return array;
  }

  /// A rope of those elements.
  static Term part(Heap& heap, Term rope, std::size_t start, std::size_t end) {
    if (end - start == length(rope)) return rope;
    if (is_leaf(rope)) {
      // A slice keeps all of its array alive.
      constexpr std::size_t kMostWaste = 256;
      return (end - start) * kMostWaste < length(array_of(rope)) ? to_array(heap, rope, start, end)
                                                                 : slice(heap, rope, start, end);
    }
    const std::size_t middle = length(left(rope));
    if (end <= middle) return part(heap, left(rope), start, end);
    if (start >= middle) return part(heap, right(rope), start - middle, end - middle);
    return join(heap, part(heap, left(rope), start, middle), part(heap, right(rope), 0, end - middle));
  }

  static Term join(Heap& heap, Term front, Term back) {
    // A short leaf goes down to its neighbour, so that adding an element at a time fills whole leaves.
    const auto sinks_into = [](Term lower, Term higher) {
      return height(higher) > height(lower) + (is_leaf(lower) && length(lower) < kLeafLength ? 0 : 1);
    };
    if (sinks_into(back, front)) return balanced(heap, left(front), join(heap, right(front), back));
    if (sinks_into(front, back)) return balanced(heap, join(heap, front, left(back)), right(back));
    if (!is_leaf(front) || !is_leaf(back) || length(front) + length(back) > kLeafLength)
      return branch(heap, front, back);
    const Term array = Kind::allocate(heap, length(front) + length(back));
    copy(back, 0, length(back), copy(front, 0, length(front), Kind::data(array)));
    return array;
  }

  static Term with_element(Heap& heap, Term rope, std::size_t index, Term element) {
    if (!is_leaf(rope)) {
      const std::size_t middle = length(left(rope));
      return index < middle
                 ? join(heap, with_element(heap, left(rope), index, element), right(rope))
                 : join(heap, left(rope), with_element(heap, right(rope), index - middle, element));
    }
    const std::size_t start = index - index % kLeafLength;
    const std::size_t end = std::min(start + kLeafLength, length(rope));
    Term changed = to_array(heap, rope, start, end);
    Kind::set(heap, changed, index - start, element);
    if (start > 0) changed = join(heap, slice(heap, rope, 0, start), changed);
    return end < length(rope) ? join(heap, changed, slice(heap, rope, end, length(rope))) : changed;
  }

 private:
  /// A leaf of up to so many elements is copied rather than shared.
  static constexpr std::size_t kLeafLength = 16 * Kind::kPerWord;
  enum SliceField : std::uint8_t { kArray = 2, kStart };
  enum BranchField : std::uint8_t { kLeft = 2, kRight, kHeight };

  static std::size_t count_in(Term rope, std::size_t field) {
    return static_cast<std::size_t>(rope.cells()[field].as_integer());
  }
  static Term to_term(std::size_t count) { return Term::integer(static_cast<std::int64_t>(count)); }
  static Term array_of(Term leaf) { return kRopeSlice.is_class_of(leaf) ? leaf.cells()[kArray] : leaf; }
  static std::size_t start_of(Term leaf) { return kRopeSlice.is_class_of(leaf) ? count_in(leaf, kStart) : 0; }
  static Term left(Term branch) { return branch.cells()[kLeft]; }
  static Term right(Term branch) { return branch.cells()[kRight]; }
  static std::size_t height(Term rope) { return is_leaf(rope) ? 0 : count_in(rope, kHeight); }

  static Term slice(Heap& heap, Term leaf, std::size_t start, std::size_t end) {
    if (end - start <= kLeafLength) return to_array(heap, leaf, start, end);
    return kRopeSlice.make(heap,
                           std::array{to_term(end - start), array_of(leaf), to_term(start_of(leaf) + start)});
  }

  static Term branch(Heap& heap, Term front, Term back) {
    Term* const cells = heap.allocate(1 + kHeight);
    cells[0] = kRopeBranch.header();
    cells[abi::kTailLengthWord] = to_term(length(front) + length(back));
    cells[kLeft] = front;
    cells[kRight] = back;
    cells[kHeight] = to_term(1 + std::max(height(front), height(back)));
    return Term::pointer(cells, abi::kObjectTag);
  }

  /// A branch of two ropes whose heights differ by at most two.
  static Term balanced(Heap& heap, Term front, Term back) {
    if (height(front) > height(back) + 1) {
      const Term inner = right(front);
      if (height(inner) <= height(left(front))) return branch(heap, left(front), branch(heap, inner, back));
      return branch(heap, branch(heap, left(front), left(inner)), branch(heap, right(inner), back));
    }
    if (height(back) > height(front) + 1) {
      const Term inner = left(back);
      if (height(inner) <= height(right(back))) return branch(heap, branch(heap, front, inner), right(back));
      return branch(heap, branch(heap, front, left(inner)), branch(heap, right(inner), right(back)));
    }
    return branch(heap, front, back);
  }
};

}  // namespace kl1
