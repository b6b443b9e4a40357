// Arrays that are updated in place while their old versions stay readable.
//
// A version has one of three classes, and changes between them in place:
//
//   newest   holds an array of its own, which compiled code reads in line
//   roped    holds a rope, which it shares with others. It gets an array once the rope has cost as much as
//   that older    says how it differs from the next version. The differences lead to a *root*, of another
//   class
//
// Using an older version reverses the differences on its way, which makes it the root; so backtracking takes
// constant time for each update that it undoes. Versions that are used by turns would reverse the same
// differences again and again, so they are parted instead: by a copy if they are far apart, or else by ropes.
#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <ranges>
#include <string>
#include <utility>

#include "core/objects/rope.hpp"
#include "core/objects/sequence_pieces.hpp"
#include "kl1/error.hpp"
#include "kl1/heap.hpp"
#include "kl1/object.hpp"

namespace kl1 {

/// `Kind` is as in sequence_kinds.hpp.
template <class Kind>
class Versions {
 public:
  using Elements = std::span<const typename Kind::Element>;
  static constexpr std::uint32_t kFields = 3;
  static constexpr std::size_t kMaxLength = kMostVersionedElements;

  static void check_length(std::size_t length) {
    if (length > kMaxLength) {
      throw Fault("a " + std::string(Kind::newest().name()) + " may have at most " +
                  std::to_string(kMaxLength) + " elements");
    }
  }

  static Term first(Heap& heap, Term array, std::size_t length) {
    return make_root(heap, Kind::newest(), array, length);
  }
  static Term first_roped(Heap& heap, Term rope) {
    return make_root(heap, Kind::roped(), rope, Ropes::length(rope));
  }

  static std::size_t length(Term version) { return extent(version) & kMaxLength; }

  static Term element(Heap& heap, Term version, std::size_t index) {
    if (!is_newest(version)) [[unlikely]]
      return element_slowly(heap, version, index);
    return get(version.cells()[kArray], index);
  }

  /// As many elements as lie together, from an index on.
  static Elements run_from(Heap& heap, Term version, std::size_t index) {
    prepare(heap, version, kRopeReadWords);
    return Ropes::run_from(version.cells()[kArray], index);
  }

  /// All the elements. It changes no other version's array.
  static Elements whole(Heap& heap, Term version) {
    if (is_newest(version)) return {Kind::data(version.cells()[kArray]), length(version)};
    return whole_slowly(heap, version);
  }

  /// The elements as a rope. The version's array becomes part of that, and so changes no more.
  static Term share(Heap& heap, Term version) {
    if (is_older(version)) revive(heap, version);
    if (is_newest(version) && heap.owns(version))
      become_root(heap, version, Kind::roped(), version.cells()[kArray]);
    return version.cells()[kArray];
  }

  static Term with_element(Heap& heap, Term version, std::size_t index, Term element) {
    if (!is_newest(version)) [[unlikely]] {
      prepare(heap, version, kRopeUpdateWords);
      if (!is_newest(version)) return with_roped_element(heap, version, index, element);
    }
    Term elements = version.cells()[kArray];
    const bool is_constant = !heap.owns(version);
    if (is_constant) [[unlikely]]
      elements = copy_of(heap, version);
    const Term next = first(heap, elements, length(version));
    if (!is_constant) [[likely]]
      supersede(heap, version, next, index, get(elements, index));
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

  /// Makes an older version a root.
  [[gnu::noinline]] static void revive(Heap& heap, Term version) {
    if (const Term next = version.cells()[kNext]; is_newest(next)) return step_back(heap, next, version);
    revive_further(heap, version);
  }

 private:
  using Ropes = Rope<Kind>;
  /// Older versions, each followed by its next, as far as the root.
  using Path = boost::container::small_vector<Term, 64>;

  // A root's fields are its array or rope, its length, and the work that a copy would have saved, in words.
  // An older version's are the next version, its extent, and its own element where they differ. That extent
  // is [has been reversed:1][index:29][length:29].
  static constexpr std::size_t kArray = abi::kVectorArrayWord;
  static constexpr std::size_t kNext = kArray;
  static constexpr std::size_t kExtent = abi::kVectorLengthWord;
  static constexpr std::size_t kWork = 3;
  static constexpr std::size_t kElement = kWork;
  static constexpr int kIndexShift = 29;
  static constexpr std::size_t kReversed = std::size_t{1} << (2 * kIndexShift);

  // How many words could be copied in the time of each step.
  static constexpr std::size_t kReversalWords = 8;
  static constexpr std::size_t kRopeReadWords = 16;
  static constexpr std::size_t kRopeUpdateWords = 64;

  static bool is_newest(Term version) { return *version.cells() == Kind::newest().header(); }
  static bool is_older(Term version) { return *version.cells() == Kind::older().header(); }
  static Term to_term(std::size_t count) { return Term::integer(static_cast<std::int64_t>(count)); }
  static std::size_t extent(Term version) {
    return static_cast<std::size_t>(version.cells()[kExtent].as_integer());
  }
  static std::size_t changed_index(Term older) { return (extent(older) >> kIndexShift) & kMaxLength; }
  static std::size_t words(Term version) { return length(version) / Kind::kPerWord; }
  static Term get(Term array, std::size_t index) { return Kind::to_term(Kind::data(array)[index]); }
  static Term get_roped(Term rope, std::size_t index) {
    return Kind::to_term(Ropes::run_from(rope, index).front());
  }
  static Term copy_of(Heap& heap, Term root) {
    return Ropes::to_array(heap, root.cells()[kArray], 0, length(root));
  }

  /// Adds to a root's work, and says whether that now comes to more than a copy.
  static bool add_work(Term root, std::size_t work) {
    work += static_cast<std::size_t>(root.cells()[kWork].as_integer());
    root.cells()[kWork] = to_term(work);
    return work > words(root);
  }

  static Term make_root(Heap& heap, const ObjectClass& type, Term elements, std::size_t length) {
    check_length(length);
    Term* const cells = heap.allocate(1 + kFields);
    cells[0] = type.header();
    cells[kArray] = elements;
    cells[kExtent] = to_term(length);
    cells[kWork] = Term::integer(0);
    return Term::pointer(cells, abi::kObjectTag);
  }

  static void become_root(Heap& heap, Term version, const ObjectClass& type, Term elements) {
    Term* const cells = version.cells();
    cells[0] = type.header();
    heap.write(cells + kArray, elements);
    cells[kExtent] = to_term(length(version));
    cells[kWork] = Term::integer(0);
  }

  /// Makes a root an older version, which has `element` at `index`.
  static void supersede(Heap& heap, Term root, Term next, std::size_t index, Term element) {
    Term* const cells = root.cells();
    next.cells()[kWork] = cells[kWork];
    heap.write(cells + kElement, element);
    heap.write(cells + kNext, next);
    cells[kExtent] = to_term(length(root) | (index << kIndexShift));
    cells[0] = Kind::older().header();
  }

  /// Makes the version a root, for a step that would cost `work` on a rope.
  [[gnu::always_inline]] static void prepare(Heap& heap, Term version, std::size_t work) {
    if (is_older(version)) revive(heap, version);
    if (!is_newest(version) && add_work(version, work)) flatten(heap, version);
  }

  [[gnu::noinline]] static void flatten(Heap& heap, Term roped) {
    become_root(heap, roped, Kind::newest(), copy_of(heap, roped));
  }

  [[gnu::noinline]] static Term element_slowly(Heap& heap, Term version, std::size_t index) {
    prepare(heap, version, kRopeReadWords);
    const Term elements = version.cells()[kArray];
    return is_newest(version) ? get(elements, index) : get_roped(elements, index);
  }

  [[gnu::noinline]] static Elements whole_slowly(Heap& heap, Term version) {
    if (is_older(version)) part_by_copy(heap, path_from(version));
    if (!Ropes::is_leaf(version.cells()[kArray])) flatten(heap, version);
    return Ropes::run_from(version.cells()[kArray], 0);
  }

  [[gnu::noinline]] static Term with_roped_element(Heap& heap, Term roped, std::size_t index, Term element) {
    const Term rope = roped.cells()[kArray];
    const Term next = first_roped(heap, Ropes::with_element(heap, rope, index, element));
    supersede(heap, roped, next, index, get_roped(rope, index));
    return next;
  }

  /// Moves the array from the newest version to the one before it.
  [[gnu::always_inline]] static void step_back(Heap& heap, Term newest, Term older) {
    Term* const from = newest.cells();
    Term* const to = older.cells();
    const Term elements = from[kArray];
    const Term work = from[kWork];
    const std::size_t index = changed_index(older);
    const Term element = get(elements, index);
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

  /// Gives a rope to an older version whose next has one.
  static void give_rope(Heap& heap, Term older) {
    const Term rope = older.cells()[kNext].cells()[kArray];
    become_root(heap, older, Kind::roped(),
                Ropes::with_element(heap, rope, changed_index(older), older.cells()[kElement]));
  }

  /// step_back() from a roped version.
  [[gnu::noinline]] static void step_back_roped(Heap& heap, Term roped, Term older) {
    const std::size_t index = changed_index(older);
    give_rope(heap, older);
    supersede(heap, roped, older, index, get_roped(roped.cells()[kArray], index));
    add_work(older, kRopeUpdateWords);
  }

  /// Swaps the roles of a root and the version before it.
  [[gnu::always_inline]] static void reverse(Heap& heap, Term root, Term older) {
    is_newest(root) ? step_back(heap, root, older) : step_back_roped(heap, root, older);
  }

  [[gnu::noinline]] static void revive_further(Heap& heap, Term version) {
    // A short way back costs a constant, so it need not count towards a copy.
    constexpr std::size_t kShortPath = 8;
    std::array<Word, kShortPath> path;
    std::size_t steps = 0;
    Term root = version;
    for (; steps < kShortPath && is_older(root); root = root.cells()[kNext]) path[steps++] = root.bits();
    if (is_older(root)) return revive_distant(heap, version);
    while (steps-- > 0) {
      const Term older = Term::from_bits(path[steps]);
      reverse(heap, std::exchange(root, older), older);
    }
  }

  static Path path_from(Term version) {
    Path path;
    for (; is_older(version); version = version.cells()[kNext]) path.push_back(version);
    return path;
  }

  [[gnu::noinline]] static void revive_distant(Heap& heap, Term version) {
    const Path path = path_from(version);
    Term root = path.back().cells()[kNext];
    // The update that made a difference pays for reversing it once.
    const auto repeats = static_cast<std::size_t>(
        std::ranges::count_if(path, [](Term older) { return (extent(older) & kReversed) != 0; }));
    const bool are_ropes_cheaper = path.size() * kRopeUpdateWords <= words(version);
    if (is_newest(root) ? path.size() <= length(version) && !add_work(root, repeats * kReversalWords)
                        : are_ropes_cheaper && repeats == 0) {
      for (const Term older : std::views::reverse(path)) {
        reverse(heap, root, older);
        root.cells()[kExtent] = to_term(extent(root) | kReversed);
        root = older;
      }
    } else if (are_ropes_cheaper) {
      share(heap, root);
      for (const Term older : std::views::reverse(path)) give_rope(heap, older);
    } else {
      part_by_copy(heap, path);
    }
  }

  /// Gives the path's first version a copy of the array. The nearer half of the path leads to that from now
  /// on, so every way through it is halved.
  static void part_by_copy(Heap& heap, const Path& path) {
    const Term root = path.back().cells()[kNext];
    const Term elements = copy_of(heap, root);
    root.cells()[kWork] = Term::integer(0);
    const std::size_t middle = path.size() / 2;
    for (std::size_t step = path.size(); step-- > middle;)
      Kind::set(heap, elements, changed_index(path[step]), path[step].cells()[kElement]);
    become_root(heap, path[middle], Kind::newest(), elements);
    for (std::size_t step = middle; step > 0; --step) step_back(heap, path[step], path[step - 1]);
  }
};

}  // namespace kl1
