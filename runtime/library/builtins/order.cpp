// For programs that keep tables of their own: the default comparator, and hashing the top of a term.
#include <boost/container/small_vector.hpp>

#include "core/term/hashing.hpp"
#include "core/term/walk.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

/// `sort(X, Y, Small, Large, Swapped)`.
Progress sort_pair(Call& call) {
  static const Term yes = Term::atom("yes");
  static const Term no = Term::atom("no");
  std::int64_t order = 0;
  if (const Progress progress = compare(call.heap(), call[0], call[1], order); !progress.is_done())
    return progress;
  const bool swaps = order > 0;
  call.give(2, call[swaps ? 1 : 0]);
  call.give(3, call[swaps ? 0 : 1]);
  return call.answer(4, swaps ? yes : no);
}

/// Mixes a bound term into `state`, apart from the terms inside it.
std::uint64_t mix_top(Heap& heap, std::uint64_t state, Term term, std::size_t parts) {
  std::uint64_t own = 0;
  if (term.is_compound()) {
    own = term.functor().name().hash();
  } else if (parts == 0) {
    static_cast<void>(hash(heap, term, own));  // There is nothing in it to wait for.
  }
  return mix_hash(state + parts + 1, own);
}

/// `hash(Term, Depth, Hash)` looks at, and waits for, only the parts that are at most Depth levels down.
Progress hash_to_depth(Call& call) {
  // As for hash/2: the bound on parts ends the walk of a cyclic term, and the result has 27 bits.
  constexpr int kMostParts = 1 << 20;
  constexpr int kDroppedBits = 64 - 27;
  if (call[0].is_atomic()) return call.answer(2, Term::from_bits(kl1_hash(&call.node(), call[0].bits())));
  struct Level {
    std::span<const Term> unvisited;
    std::int64_t depth_left;
  };
  boost::container::small_vector<Level, 16> levels{Level{call.arguments().first(1), call.integer(1)}};
  std::uint64_t state = 0;
  for (int count = 0; !levels.empty() && count < kMostParts; ++count) {
    const auto [unvisited, depth_left] = levels.back();
    levels.pop_back();
    if (unvisited.size() > 1) levels.push_back({unvisited.subspan(1), depth_left});
    const Term term = unvisited.front().deref();
    if (term.is_variable()) return Progress::wait(term);
    const std::span<const Term> parts = parts_of(call.heap(), term);
    state = mix_top(call.heap(), state, term, parts.size());
    if (depth_left > 0 && !parts.empty()) levels.push_back({parts, depth_left - 1});
  }
  return call.answer(2, Term::integer(static_cast<std::int64_t>(state >> kDroppedBits)));
}

}  // namespace

void add_order_predicates(Library& library) {
  library.add("comparator", {{"sort", "++???", sort_pair}});
  library.add("guard", {{"hash", "+i-", hash_to_depth}});
}

}  // namespace kl1
