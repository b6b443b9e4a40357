// Order, equality, hashing and groundness of whole terms.
#include <tsl/robin_map.h>

#include <vector>

#include "core/objects/sequence_classes.hpp"
#include "core/term/atom_table.hpp"
#include "core/term/growing.hpp"
#include "core/term/guard_result.hpp"
#include "core/term/order.hpp"
#include "core/term/walk.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

[[gnu::always_inline]] inline std::uint64_t hash_top(Heap& heap, Term term) {
  if (term.is_integer()) return term.bits();
  if (term.is_atom()) return atom_entry(term.as_atom().number()).hash;
  if (term.is_float()) return term.as_float() == 0 ? 1 : float_bits(term.as_float());
  if (term.has_functor()) return atom_entry(term.functor().name().number()).hash + term.functor().arity();
  if (plain_string_class().is_class_of(term)) return hash_bytes(plain_bytes(term));
  if (term.is_object()) return hash_bytes(term.object_class().contents(heap, term).bytes);
  return abi::kListTag;
}

constexpr int kMostQuickSteps = 256;

/// Mixes a small ground term into `state`, in the order of its text. False for any other.
bool hash_quickly(Heap& heap, Term term, std::uint64_t& state, int& steps) {
  std::uint64_t mixed = state;
  for (;;) {
    if (term.is_variable() || (term.is_object() && !plain_string_class().is_class_of(term))) return false;
    mixed = mix_hash(mixed + 1, hash_top(heap, term));
    const std::span<const Term> parts = term.is_object() ? std::span<const Term>() : parts_of(heap, term);
    if (parts.empty()) break;
    if (steps -= static_cast<int>(parts.size()); steps < 0) return false;
    for (Term part : parts.first(parts.size() - 1)) {
      if (part = part.deref(); part.is_atomic()) {
        mixed = mix_hash(mixed + 1, hash_top(heap, part));
        continue;
      }
      if (state = mixed; !hash_quickly(heap, part, state, steps)) return false;
      mixed = state;
    }
    term = parts.back().deref();
  }
  state = mixed;
  return true;
}

/// Searches depth first for a structure inside itself.
bool has_back_edge(Heap& heap, Term root) {
  struct Frame {
    Term term;
    std::span<const Term> unvisited;
  };
  tsl::robin_map<Word, bool, decltype([](Word bits) { return mix_hash(0, bits); })> on_path{
      {root.bits(), true}};
  std::vector<Frame> path{{root, parts_of(heap, root)}};
  while (!path.empty()) {
    Frame& top = path.back();
    if (top.unvisited.empty()) {
      on_path[top.term.bits()] = false;
      path.pop_back();
      continue;
    }
    const Term part = top.unvisited.front().deref();
    top.unvisited = top.unvisited.subspan(1);
    const std::span<const Term> inner = parts_of(heap, part);
    if (inner.empty()) continue;
    const auto [entry, is_new] = on_path.emplace(part.bits(), true);
    if (is_new) {
      path.push_back({part, inner});
    } else if (entry->second) {
      return true;
    }
  }
  return false;
}

enum class Likeness : std::uint8_t { Same, Different, Unknown };

/// Settles what most matches are of: small terms that are ground up to their first difference.
Likeness match_quickly(Term left, Term right, int& steps) {
  for (;;) {
    if (left.is_variable() || right.is_variable()) return Likeness::Unknown;
    if (left == right) return Likeness::Same;
    if (left.tag() != right.tag() || left.is_atomic()) return Likeness::Different;
    if (left.is_float())
      return same_float(left.as_float(), right.as_float()) ? Likeness::Same : Likeness::Different;
    if (left.is_object() && plain_string_class().is_class_of(left) && plain_string_class().is_class_of(right))
      return plain_bytes(left) == plain_bytes(right) ? Likeness::Same : Likeness::Different;
    if (!(left.is_list() || left.has_functor()) || --steps < 0) return Likeness::Unknown;
    if (left.has_functor() && left.functor() != right.functor()) return Likeness::Different;
    const std::size_t last = left.is_list() ? 1 : left.functor().arity();
    if (last == 0) return Likeness::Same;
    for (std::size_t index = left.is_list() ? 0 : 1; index < last; ++index) {
      if (left.cells()[index].is_atomic() && right.cells()[index].is_atomic()) {
        if (left.cells()[index] == right.cells()[index]) continue;
        return Likeness::Different;
      }
      const Likeness part = match_quickly(left.cells()[index].deref(), right.cells()[index].deref(), steps);
      if (part != Likeness::Same) return part;
    }
    left = left.cells()[last].deref();
    right = right.cells()[last].deref();
  }
}

/// What a question that has stopped waits for. `node` is null if it may not start followers.
Progress wait_after(std::size_t steps, Term variable, Node* node, Question question, Term left, Term right) {
  if (node == nullptr || steps < kFewestFollowedSteps) return Progress::wait(variable);
  return follow_question(*node, question, left.deref(), right.deref(), variable, steps);
}

[[gnu::noinline]] Progress match_any(Heap& heap, Node* node, Term whole_left, Term whole_right, bool& same) {
  Term left = whole_left;
  Term right = whole_right;
  std::size_t steps = 0;
  PairWalk walk(heap);
  Progress progress = Progress::done();
  do {
    ++steps;
    if (left.is_variable() || right.is_variable()) {
      if (progress.is_done()) progress = Progress::wait(left.is_variable() ? left : right);
    } else if (left != right && !walk.enter_if_alike(left, right)) {
      return Progress::done();
    }
  } while (walk.next(left, right));
  same = progress.is_done();
  return same ? progress
              : wait_after(steps, progress.awaited(), node, Question::Match, whole_left, whole_right);
}

constexpr std::int64_t kUnsettled = INT64_MIN;

[[gnu::always_inline]] inline std::int64_t order_atomic(Term left, Term right) {
  if (left == right) return 0;
  if (left.is_integer()) return right.is_integer() && right.as_integer() < left.as_integer() ? 1 : -1;
  return right.is_atom() && precedes(left.as_atom(), right.as_atom()) ? -1 : 1;
}

/// Settles what most comparisons are of: small terms that are ground up to their first difference.
std::int64_t order_quickly(Heap& heap, Term left, Term right, int& steps) {
  for (;;) {
    left = left.deref();
    right = right.deref();
    if (left.is_atomic() && right.is_atomic()) return order_atomic(left, right);
    if (left.is_variable() || right.is_variable() || --steps < 0) return kUnsettled;
    if (plain_string_class().is_class_of(left) && plain_string_class().is_class_of(right))
      return order_bytes(plain_bytes(left), plain_bytes(right));
    const bool are_lists = left.is_list() && right.is_list();
    if (!are_lists && !(left.has_functor() && right.is(left.functor()))) {
      const std::int64_t order = order_tops(heap, left, right);
      return order != 0 || left.is_float() ? order : kUnsettled;
    }
    const std::size_t last = are_lists ? 1 : left.functor().arity();
    if (last == 0) return 0;
    for (std::size_t index = are_lists ? 0 : 1; index < last; ++index) {
      const Term ours = left.cells()[index];
      const Term theirs = right.cells()[index];
      const std::int64_t order = ours.is_atomic() && theirs.is_atomic()
                                     ? order_atomic(ours, theirs)
                                     : order_quickly(heap, ours, theirs, steps);
      if (order != 0) return order;
    }
    left = left.cells()[last];
    right = right.cells()[last];
  }
}

[[gnu::noinline]] Progress compare_any(Heap& heap, Node* node, Term whole_left, Term whole_right,
                                       std::int64_t& order) {
  Term left = whole_left.deref();
  Term right = whole_right.deref();
  PairWalk walk(heap);
  std::size_t steps = 0;
  order = 0;
  do {
    if (left.is_variable() || right.is_variable())
      return wait_after(steps, left.is_variable() ? left : right, node, Question::Order, whole_left,
                        whole_right);
    ++steps;
    if (left.is_atomic() && left == right) continue;
    order = order_tops(heap, left, right);
    if (order != 0) break;
    walk.enter(left, right, parts_of(heap, left), parts_of(heap, right));
  } while (walk.next(left, right));
  return Progress::done();
}

[[gnu::always_inline]] inline Progress compare_on(Heap& heap, Node* node, Term left, Term right,
                                                  std::int64_t& order) {
  int steps = kMostQuickSteps;
  order = order_quickly(heap, left, right, steps);
  return order != kUnsettled ? Progress::done() : compare_any(heap, node, left, right, order);
}

[[gnu::always_inline]] inline Progress match_on(Heap& heap, Node* node, Term left, Term right, bool& same) {
  left = left.deref();
  right = right.deref();
  int steps = kMostQuickSteps;
  const Likeness likeness = match_quickly(left, right, steps);
  same = likeness == Likeness::Same;
  return likeness != Likeness::Unknown ? Progress::done() : match_any(heap, node, left, right, same);
}

Progress hash_on(Heap& heap, Node* node, Term whole, std::uint64_t& result) {
  Term term = whole.deref();
  int steps = kMostQuickSteps;
  result = 0;
  if (hash_quickly(heap, term, result, steps)) return Progress::done();
  Walk walk;
  std::size_t parts = 0;
  result = 0;
  do {
    if (term.is_variable()) return wait_after(parts, term, node, Question::Hash, whole, whole);
    result = mix_hash(result + 1, hash_top(heap, term));
    walk.enter(parts_of(heap, term));
  } while (++parts < kMostHashedParts && walk.next(term));
  return Progress::done();
}

}  // namespace

Progress compare(Heap& heap, Term left, Term right, std::int64_t& order) {
  return compare_on(heap, nullptr, left, right, order);
}
Progress await_order(Node& node, Term left, Term right, std::int64_t& order) {
  return compare_on(node.heap(), &node, left, right, order);
}

Progress match(Heap& heap, Term left, Term right, bool& same) {
  return match_on(heap, nullptr, left, right, same);
}
Progress await_match(Node& node, Term left, Term right, bool& same) {
  return match_on(node.heap(), &node, left, right, same);
}

Progress hash(Heap& heap, Term term, std::uint64_t& result) { return hash_on(heap, nullptr, term, result); }

Progress check_ground(Heap& heap, Term term) {
  Progress progress = Progress::done();
  for_each_variable(heap, term, [&](Term variable) {
    progress = Progress::wait(variable);
    return false;
  });
  return progress;
}

bool is_cyclic(Heap& heap, Term term) {
  Walk walk;
  RepeatGuard guard;
  const Term root = term = term.deref();
  do {
    if (term.is_atomic()) continue;
    if (guard.repeats(term)) return has_back_edge(heap, root);
    walk.enter(parts_of(heap, term));
  } while (walk.next(term));
  return false;
}

}  // namespace kl1

namespace kl1 {
namespace {

/// Most keys are atomic, or one functor of atomic terms. For those, this leaves the pair that decides, and
/// gives true.
[[gnu::always_inline]] inline bool skip_equal_arguments(Term& left, Term& right) {
  if (left.is_atomic() && right.is_atomic()) return true;
  if (!left.has_functor() || !right.is(left.functor())) return false;
  Term ours;
  Term theirs;
  for (std::size_t index = 0; index < left.functor().arity() && ours == theirs; ++index) {
    ours = left.argument(index);
    theirs = right.argument(index);
    if (!ours.is_atomic() || !theirs.is_atomic()) return false;
  }
  left = ours;
  right = theirs;
  return true;
}

[[gnu::noinline, gnu::flatten]] Word match_as_guard(Node& node, Term left, Term right) {
  bool same = false;
  const Progress progress = await_match(node, left, right, same);
  return guard_result(progress, Term::from_bits(same ? 0 : abi::kGuardFailed));
}

[[gnu::noinline, gnu::flatten]] Word compare_as_guard(Node& node, Term left, Term right) {
  std::int64_t order = 0;
  const Progress progress = await_order(node, left, right, order);
  return guard_result(progress, Term::integer(order));
}

}  // namespace
}  // namespace kl1

using namespace kl1;  // NOLINT(google-build-using-namespace): the helpers have C linkage

Word kl1_match(abi::Registers* registers, Word left_bits, Word right_bits) {
  Term left = Term::from_bits(left_bits).deref();
  Term right = Term::from_bits(right_bits).deref();
  if (skip_equal_arguments(left, right)) return left == right ? 0 : abi::kGuardFailed;
  if (left.tag() != right.tag() && !left.is_variable() && !right.is_variable() && !left.is_object() &&
      !right.is_object())
    return abi::kGuardFailed;
  return match_as_guard(Node::of(registers), left, right);
}

Word kl1_compare(abi::Registers* registers, Word left_bits, Word right_bits) {
  Term left = Term::from_bits(left_bits).deref();
  Term right = Term::from_bits(right_bits).deref();
  if (skip_equal_arguments(left, right)) return Term::integer(order_atomic(left, right)).bits();
  return compare_as_guard(Node::of(registers), left, right);
}

Word kl1_hash(abi::Registers* registers, Word term) {
  // Programs written for 28-bit integers multiply and add hashes, so these stay small and positive.
  constexpr int kDroppedBits = 64 - 27;
  const Term top = Term::from_bits(term).deref();
  if (top.is_integer() && top.as_integer() >= 0) return top.bits();
  if (top.is_atom())
    return Term::integer(static_cast<std::int64_t>(mix_hash(1, atom_entry(top.as_atom().number()).hash) >>
                                                   kDroppedBits))
        .bits();
  std::uint64_t value = 0;
  Node& node = Node::of(registers);
  const Progress progress = hash_on(node.heap(), &node, top, value);
  return guard_result(progress, Term::integer(static_cast<std::int64_t>(value >> kDroppedBits)));
}
