#include "network/unfolding.hpp"

#include <tsl/robin_set.h>

#include <algorithm>
#include <bit>
#include <deque>
#include <ranges>
#include <utility>

#include "core/term/walk.hpp"

namespace kl1 {
namespace {

/// A message costs about as much as this many words in it.
constexpr std::uint64_t kMessageWords = 64;
constexpr std::uint64_t kShortestPeriod = std::uint64_t{1} << 14;
/// A look that comes once in a period walks this fraction of it, and more once it has found sharing.
constexpr std::size_t kPeriodsPerWalk = 8;
constexpr std::size_t kSharingBonus = 32;

/// The longest of the periods that end between two costs, or 0. Each is twice the one before, so a term
/// of any size is soon looked at whole, however long the run has been.
std::uint64_t period_passed(std::uint64_t before, std::uint64_t after) {
  const std::uint64_t changed = before ^ after;
  return changed < kShortestPeriod ? 0 : std::bit_floor(changed);
}

/// Measures terms, counting each part once. As the encoder does, it marks lists and functors in place.
class SharingProbe {
 public:
  struct Finding {
    bool fits = true;
    bool has_repeats = false;  ///< Within itself, or of what was measured before.
    bool is_open = false;      ///< It is a list whose end is unbound.
  };

  SharingProbe(Heap& heap, std::size_t most_words) : heap_(heap), most_words_(most_words) {}
  ~SharingProbe() {
    for (const auto& [cell, content] : marks_) *cell = content;
  }
  SharingProbe(const SharingProbe&) = delete;
  SharingProbe& operator=(const SharingProbe&) = delete;

  Finding measure(Term term) {
    const std::size_t repeats_before = repeats_;
    // Elements come before the rest of their list, or a long list would hide their sharing.
    for (; term.is_list() && !is_marked(term) && fits(); term = term.tail().deref()) {
      const Term element = term.head();
      mark(term, 2);
      walk(element);
    }
    walk(term);
    return {fits(), repeats_ > repeats_before, term.is_variable()};
  }

 private:
  static bool is_marked(Term term) { return term.cells()->tag() == abi::kForwardTag; }
  [[nodiscard]] bool fits() const { return words_ <= most_words_ * (repeats_ > 0 ? kSharingBonus : 1); }

  void mark(Term term, std::size_t words) {
    words_ += words;
    if (heap_.owns(term))
      marks_.emplace_back(term.cells(), std::exchange(*term.cells(), Term::from_bits(abi::kForwardTag)));
  }

  /// Breadth first, since a dive would meet no shared part again until it had reached the bottom.
  void walk(Term root) {
    if (root.is_atomic()) return;
    for (pending_.push_back(root); !pending_.empty() && fits();) {
      const Term term = pending_.front().deref();
      pending_.pop_front();
      if (term.is_object()) {
        enter_object(term);
      } else if (!term.is_list() && !term.has_functor()) {
        continue;
      } else if (is_marked(term)) {
        ++repeats_;
      } else {
        const std::span<const Term> parts = parts_of(heap_, term);
        enter(parts);
        mark(term, parts.size() + 1);
      }
    }
  }

  void enter_object(Term object) {
    if (is_bound_to_node(object)) return;
    const Contents cargo = object.object_class().cargo(heap_, object);
    // A short string costs no more to send again than to refer to.
    const bool is_small = cargo.terms.empty() && cargo.bytes.size() <= kMessageWords;
    if (!is_small && !objects_.insert(object.bits()).second) {
      ++repeats_;
      return;
    }
    words_ += 1 + cargo.terms.size() + wire::words_for_bytes(cargo.bytes.size());
    if (fits()) enter(cargo.terms);
  }

  void enter(std::span<const Term> parts) {
    for (const Term part : parts) {
      if (!part.is_atomic()) pending_.push_back(part);
    }
  }

  Heap& heap_;
  std::size_t most_words_;
  std::size_t words_ = 0;
  std::size_t repeats_ = 0;
  std::deque<Term> pending_;
  std::vector<std::pair<Term*, Term>> marks_;
  tsl::robin_set<Word, decltype([](Word bits) { return mix_hash(0, bits); })> objects_;
};

}  // namespace

void Unfolding::forget_served(Reader& reader) const {
  constexpr std::size_t kLeastRoom = 64;
  std::erase_if(reader.exports, [this](ExportId id) { return is_served(id); });
  reader.exports.reserve(2 * reader.exports.size() + kLeastRoom);
}

/// The newest exports that fit, if they have sharing. The newest are those that a walk has yet to fetch.
std::vector<ExportId> Unfolding::choose(Reader& reader, std::size_t period) {
  const std::size_t most_words = period / kPeriodsPerWalk;
  SharingProbe probe(heap_, most_words);
  std::vector<ExportId> chosen;
  bool has_sharing = false;
  std::size_t passed_over = 0;
  // An export takes two words of a message, so these are all that the period has brought.
  for (const ExportId id : std::views::reverse(reader.exports) | std::views::take(period)) {
    const Term term = is_served(id) ? Term() : exports_.peek(id);
    if (term.is_variable() || term.is_atomic() || is_bound_to_node(term)) {
      if (++passed_over > most_words) break;
      continue;
    }
    const SharingProbe::Finding finding = probe.measure(term);
    if (!finding.fits) {
      // Shorter walks would only fail again, or send the same lower parts many times.
      reader.next_look = (reader.cost / (2 * period) + 1) * 2 * period;
      break;
    }
    // Ending the read of a stream would let its producer run ahead unchecked.
    if (finding.is_open && exports_.stage(id) == ExportTable::Stage::Streaming) continue;
    has_sharing |= finding.has_repeats;
    chosen.push_back(id);
  }
  if (!has_sharing) chosen.clear();
  return chosen;
}

bool Unfolding::complete(OutgoingMessage& message) {
  Reader& reader = readers_[static_cast<std::size_t>(message.receiver())];
  const std::uint64_t before =
      std::exchange(reader.cost, reader.cost + kMessageWords + message.written().size());
  const std::uint64_t period = period_passed(before, reader.cost);
  if (period == 0 || reader.cost < reader.next_look) return false;
  const std::vector<ExportId> chosen = choose(reader, period);
  if (chosen.empty()) return false;

  message.word(period).word(chosen.size());
  std::vector<Term> values;
  for (const ExportId id : chosen) {
    message.word(static_cast<Word>(id));
    values.push_back(exports_.peek(id));
    exports_.advance(id, ExportTable::Stage::Served);
  }
  message.terms(values, {.mode = Transfer::Mode::Eager});
  return true;
}

Unfolding::Values Unfolding::read(IncomingMessage& message) {
  Values values{.depth = message.word()};
  std::vector<ExportId> ids(message.count());
  for (ExportId& id : ids) id = ExportId{message.word()};
  std::vector<Term> terms(ids.size());
  message.terms(terms);
  for (std::size_t index = 0; index < ids.size(); ++index) {
    if (terms[index].deref().is_variable()) wire::malformed();
    values.by_id.emplace(ids[index], terms[index].deref());
  }
  return values;
}

}  // namespace kl1
