#include "core/term/clause_index.hpp"

#include <algorithm>
#include <bit>
#include <queue>

#include "core/objects/sequence_classes.hpp"
#include "core/term/hashing.hpp"
#include "kl1/generated.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

Term edge_label(Term term) {
  if (term.is_list()) return Term::from_bits(abi::kListTag);
  return term.has_functor() ? Term::from_bits(term.functor().bits()) : term;
}

std::span<const Term> key_parts(Term term) {
  if (term.is_list()) return {term.cells(), 2};
  return term.has_functor() ? term.arguments() : std::span<const Term>();
}

/// The compiler keeps keys small, which bounds the recursion here and in find_term().
void add_edge_labels(std::span<const Term> keys, std::vector<Term>& labels) {
  for (const Term key : keys) {
    labels.push_back(edge_label(key));
    add_edge_labels(key_parts(key), labels);
  }
}

std::uint32_t place_in(Word word) { return static_cast<std::uint32_t>(word >> abi::kIntegerShift); }

}  // namespace

template <class IsSame>
inline std::size_t ClauseIndex::probe(std::uint32_t from, std::uint64_t hash, const IsSame& is_same) const {
  for (std::size_t at = mix_hash(std::uint64_t{from} << abi::kArityShift, hash);; ++at) {
    at &= edges_.size() - 1;
    const Edge& edge = edges_[at];
    if ((edge.from == from && is_same(edge.label)) || edge.from == kUnused) return at;
  }
}

[[gnu::noinline]] std::size_t ClauseIndex::position_of_boxed(Heap& heap, std::uint32_t from,
                                                             Term label) const {
  if (label.is_float()) {
    // The two zeros are equal, though their bits differ.
    const double real = label.as_float();
    return probe(from, real == 0 ? 0 : std::bit_cast<Word>(real),
                 [real](Term other) { return other.is_float() && other.as_float() == real; });
  }
  if (!is_string(label)) return probe(from, 0, [](Term /*other*/) { return false; });
  const std::string_view bytes = string_bytes(heap, label);
  return probe(from, hash_bytes(bytes),
               [bytes](Term other) { return other.is_object() && plain_bytes(other) == bytes; });
}

inline std::size_t ClauseIndex::position_of(Heap& heap, std::uint32_t from, Term label) const {
  if (label.is_float() || label.is_object()) return position_of_boxed(heap, from, label);
  return probe(from, label.bits(), [label](Term other) { return other == label; });
}

ClauseIndex::ClauseIndex(Heap& heap, std::span<const Term> entries) {
  const bool has_ranges = entries.front().functor().name().name() == "range";
  std::vector<Term> labels;
  std::vector<std::size_t> ends;
  for (const Term entry : entries) {
    add_edge_labels(entry.arguments().subspan(has_ranges ? 3 : 1), labels);
    ends.push_back(labels.size());
  }
  edges_.resize(std::bit_ceil(2 * labels.size() + 1));

  std::uint32_t places = 1;
  std::vector<std::vector<Range>> ranges;
  for (std::size_t order = 0, next = 0; order < entries.size(); ++order) {
    const Term entry = entries[order];
    const Word number = entry.argument(0).bits();
    std::uint32_t place = 0;
    for (; next < ends[order]; ++next) {
      Edge& edge = edges_[position_of(heap, place, labels[next])];
      const bool is_last_step = next + 1 == ends[order] && !has_ranges;
      if (edge.from == kUnused) edge = {labels[next], place, is_last_step ? place_in(number) : places++};
      place = edge.to;
    }
    if (!has_ranges) continue;
    ranges.resize(places);
    ranges[place].push_back({entry.argument(1).as_integer(), entry.argument(2).as_integer(), order, number});
  }
  for (std::vector<Range>& of_place : ranges) add_stretches(std::move(of_place));
  first_stretch_.push_back(starts_.size());
}

void ClauseIndex::add_stretches(std::vector<Range> ranges) {
  first_stretch_.push_back(starts_.size());
  std::vector<std::int64_t> bounds{Term::kMinInteger};
  for (const Range& range : ranges) bounds.insert(bounds.end(), {range.low, range.high + 1});
  std::ranges::sort(bounds);
  bounds.erase(std::ranges::unique(bounds).begin(), bounds.end());
  std::ranges::sort(ranges, {}, &Range::low);

  const auto is_later = [](const Range& left, const Range& right) { return left.order > right.order; };
  std::priority_queue<Range, std::vector<Range>, decltype(is_later)> begun;
  auto next = ranges.begin();
  for (const std::int64_t bound : bounds) {
    for (; next != ranges.end() && next->low <= bound; ++next) begun.push(*next);
    while (!begun.empty() && begun.top().high < bound) begun.pop();
    starts_.push_back(bound);
    results_.push_back(begun.empty() ? abi::kGuardFailed : begun.top().number);
  }
}

inline Word ClauseIndex::find_key(Heap& heap, Word place, Term key) const {
  const Edge& edge = edges_[position_of(heap, place_in(place), edge_label(key))];
  return edge.from == kUnused ? abi::kGuardFailed : Term::integer(edge.to).bits();
}

Word ClauseIndex::find_term(Heap& heap, Word place, Term key) const {
  key = key.deref();
  if (key.is_variable()) return Term::pointer(key.cells(), abi::kGoalTag).bits();
  place = find_key(heap, place, key);
  for (const Term part : key_parts(key)) {
    if (Term::from_bits(place).is_goal()) break;
    place = find_term(heap, place, part);
  }
  return place;
}

Word ClauseIndex::find_range(Word place, Term integer) const {
  std::size_t first = first_stretch_[place_in(place)];
  // Unlike std::upper_bound, this compiles to no branch that the processor would have to guess.
  for (std::size_t count = first_stretch_[place_in(place) + 1] - first; count > 1; count -= count / 2)
    first += starts_[first + count / 2] <= integer.as_integer() ? count / 2 : 0;
  return results_[first];
}

}  // namespace kl1

kl1::Word kl1_find_key(kl1::abi::Registers* registers, kl1::Word index, kl1::Word place, kl1::Word key) {
  return reinterpret_cast<const kl1::ClauseIndex*>(index)->find_key(kl1::Node::of(registers).heap(), place,
                                                                    kl1::Term::from_bits(key));
}

kl1::Word kl1_find_term(kl1::abi::Registers* registers, kl1::Word index, kl1::Word place, kl1::Word key) {
  return reinterpret_cast<const kl1::ClauseIndex*>(index)->find_term(kl1::Node::of(registers).heap(), place,
                                                                     kl1::Term::from_bits(key));
}

kl1::Word kl1_find_range(kl1::abi::Registers* /*registers*/, kl1::Word index, kl1::Word place,
                         kl1::Word integer) {
  return reinterpret_cast<const kl1::ClauseIndex*>(index)->find_range(place, kl1::Term::from_bits(integer));
}
