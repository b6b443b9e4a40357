// Arrays that are updated in place while their old versions stay readable.
//
// The newest version holds the array. An older one says how it differs from the next. Using an older one
// reverses the differences on its way, which makes it the newest; once that has cost as much as a copy
// would, it gets an array of its own instead. So both backtracking and using two versions by turns take
// constant time, amortised.
#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <string>
#include <utility>

#include "kl1/error.hpp"
#include "kl1/heap.hpp"
#include "kl1/object.hpp"

namespace kl1 {

/// `Kind` gives the two classes, newest() and older(), and an array's get(), set() and clone().
template <class Kind>
class Versions {
 public:
  static constexpr std::uint32_t kFields = 3;
  static constexpr std::size_t kMaxLength = (std::size_t{1} << 29) - 1;

  static void check_length(std::size_t length) {
    if (length > kMaxLength) {
      throw Fault("a " + std::string(Kind::newest().name()) + " may have at most " +
                  std::to_string(kMaxLength) + " elements");
    }
  }

  static Term first(Heap& heap, Term array, std::size_t length) {
    check_length(length);
    Term* const cells = heap.allocate(1 + kFields);
    cells[0] = Kind::newest().header();
    cells[kArray] = array;
    cells[kExtent] = Term::integer(static_cast<std::int64_t>(length));
    cells[kWork] = Term::integer(0);
    return Term::pointer(cells, abi::kObjectTag);
  }

  static std::size_t length(Term version) { return extent(version) & kMaxLength; }

  /// The version's elements, for reading one of them.
  static Term array(Heap& heap, Term version) {
    if (!Kind::newest().is_class_of(version)) [[unlikely]]
      revive(heap, version, true);
    return version.cells()[kArray];
  }

  /// The same for reading all of them. It changes no other version's array.
  static Term whole_array(Heap& heap, Term version) {
    if (!Kind::newest().is_class_of(version)) revive(heap, version, false);
    return version.cells()[kArray];
  }

  static Term with_element(Heap& heap, Term version, std::size_t index, Term element) {
    Term elements = array(heap, version);
    const bool is_constant = !heap.owns(version);
    if (is_constant) [[unlikely]]
      elements = Kind::clone(heap, elements);
    const Term next = first(heap, elements, length(version));
    if (!is_constant) [[likely]]
      supersede(heap, version, next, index);
    Kind::set(heap, elements, index, element);
    return next;
  }

  /// Whether an element can be replaced with no barrier, no copy and no interrupt.
  static bool is_quick(Heap& heap, Term version, Term index, Term element) {
    return Kind::newest().is_class_of(version) && index.is_integer() &&
           index.bits() < version.cells()[kExtent].bits() && heap.is_young(version) &&
           heap.has_room(1 + kFields) && (element.is_atomic() || heap.is_young(version.cells()[kArray]));
  }

  /// with_element() for that case.
  static Term with_element_quickly(Heap& heap, Term version, Term index, Term element) {
    Term* const cells = version.cells();
    const Term array = cells[kArray];
    const Term extent = cells[kExtent];
    const Term work = cells[kWork];
    Term& slot = array.cells()[abi::kTailWord + static_cast<std::size_t>(index.as_integer())];
    const Term old = slot;
    Term* const next = heap.allocate(1 + kFields);
    next[0] = Kind::newest().header();
    next[kArray] = array;
    next[kExtent] = extent;
    next[kWork] = work;
    slot = element;
    cells[0] = Kind::older().header();
    cells[kExtent] = Term::from_bits(extent.bits() | (index.bits() << kIndexShift));
    cells[kElement] = old;
    return cells[kNext] = Term::pointer(next, abi::kObjectTag);
  }

 private:
  // The newest version's fields are its array, its length and the reversing done so far. An older one's are
  // the next version, its length with the index that differs above it, and its own element there.
  static constexpr std::size_t kArray = abi::kVectorArrayWord;
  static constexpr std::size_t kNext = kArray;
  static constexpr std::size_t kExtent = abi::kVectorLengthWord;
  static constexpr std::size_t kWork = 3;
  static constexpr std::size_t kElement = kWork;
  static constexpr int kIndexShift = 29;

  static std::size_t extent(Term version) {
    return static_cast<std::size_t>(version.cells()[kExtent].as_integer());
  }

  /// Makes the newest version an older one, just before its array changes at `index`.
  static void supersede(Heap& heap, Term version, Term next, std::size_t index) {
    Term* const cells = version.cells();
    next.cells()[kWork] = cells[kWork];
    heap.write(cells + kElement, Kind::get(cells[kArray], index));
    heap.write(cells + kNext, next);
    cells[kExtent] = Term::integer(static_cast<std::int64_t>(length(version) | (index << kIndexShift)));
    cells[0] = Kind::older().header();
  }

  static void make_newest(Heap& heap, Term version, Term elements) {
    Term* const cells = version.cells();
    cells[0] = Kind::newest().header();
    heap.write(cells + kArray, elements);
    cells[kExtent] = Term::integer(static_cast<std::int64_t>(length(version)));
    cells[kWork] = Term::integer(0);
  }

  /// Moves the array from the newest version to the one before it.
  [[gnu::always_inline]] static void step_back(Heap& heap, Term newest, Term older) {
    Term* const from = newest.cells();
    Term* const to = older.cells();
    const Term elements = from[kArray];
    const Term work = from[kWork];
    const std::size_t index = extent(older) >> kIndexShift;
    const Term element = Kind::get(elements, index);
    Kind::set(heap, elements, index, to[kElement]);
    if (heap.is_young(newest) && heap.is_young(older)) {
      from[kElement] = element;
      from[kNext] = older;
      to[kArray] = elements;
    } else {
      heap.write(from + kElement, element);
      heap.write(from + kNext, older);
      heap.write(to + kArray, elements);
    }
    std::swap(from[0], to[0]);
    std::swap(from[kExtent], to[kExtent]);
    to[kWork] = work;
  }

  [[gnu::noinline]] static void revive(Heap& heap, Term version, bool may_reverse) {
    if (const Term next = version.cells()[kNext]; may_reverse && *next.cells() == Kind::newest().header())
      return step_back(heap, next, version);
    revive_further(heap, version, may_reverse);
  }

  [[gnu::noinline]] static void revive_further(Heap& heap, Term version, bool may_reverse) {
    // A short way back costs a constant, so it need not count towards a copy.
    constexpr std::size_t kShortPath = 8;
    std::array<Word, kShortPath> path;
    std::size_t steps = 0;
    Term newest = version;
    for (; steps < kShortPath && *newest.cells() != Kind::newest().header(); newest = newest.cells()[kNext])
      path[steps++] = newest.bits();
    if (!may_reverse || !Kind::newest().is_class_of(newest))
      return revive_distant(heap, version, may_reverse);
    while (steps-- > 0) {
      const Term older = Term::from_bits(path[steps]);
      step_back(heap, std::exchange(newest, older), older);
    }
  }

  [[gnu::noinline]] static void revive_distant(Heap& heap, Term version, bool may_reverse) {
    constexpr std::size_t kElementsCopiedPerReversal = 8;
    constexpr std::size_t kUsualPath = 64;
    boost::container::small_vector<Term, kUsualPath> path;
    Term newest = version;
    for (; !Kind::newest().is_class_of(newest); newest = newest.cells()[kNext]) path.push_back(newest);

    const std::size_t work = static_cast<std::size_t>(newest.cells()[kWork].as_integer()) + path.size();
    const bool reverse = may_reverse && work * kElementsCopiedPerReversal <= length(version);
    newest.cells()[kWork] = Term::integer(reverse ? static_cast<std::int64_t>(work) : 0);
    const Term elements = reverse ? newest.cells()[kArray] : Kind::clone(heap, newest.cells()[kArray]);
    for (; !path.empty(); path.pop_back()) {
      const Term older = path.back();
      if (reverse) {
        step_back(heap, std::exchange(newest, older), older);
      } else {
        Kind::set(heap, elements, extent(older) >> kIndexShift, older.cells()[kElement]);
      }
    }
    if (!reverse) make_newest(heap, version, elements);
  }
};

}  // namespace kl1
