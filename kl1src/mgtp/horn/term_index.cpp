#include "horn/term_index.hpp"

#include <tsl/robin_map.h>

#include "horn/trees.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"

namespace mgtp::horn {
namespace {

using kl1::Call;
using kl1::Progress;
using Value = kl1::Term;

struct Names {
  kl1::Atom entry = kl1::Atom::named("entry");
  kl1::Atom found = kl1::Atom::named("found");
  kl1::Atom refuted = kl1::Atom::named("refuted");
  kl1::Atom dropped = kl1::Atom::named("dropped");
  kl1::Atom by = kl1::Atom::named("by");
  kl1::Atom yes = kl1::Atom::named("yes");
  kl1::Atom no = kl1::Atom::named("no");
};

/// Entries, end to end.
struct Bucket {
  Cells cells;
  std::vector<kl1::Held> origins;  ///< Empty while they are all 0.
};

std::span<const Cell> key_of(const Cell* entry, const Side& side) {
  const Cell* end = entry + 1;
  for (std::size_t index = 0; index < side.key_size; ++index) end = end->end();
  return {entry, end};
}

class TermIndex final : public kl1::Consumer {
 public:
  TermIndex(kl1::Heap& heap, const Signature& signature, const Rules& rules,
            std::atomic<std::uint64_t>& selected)
      : Consumer(heap),
        heap_(heap),
        signature_(signature),
        rules_(rules),
        selected_(selected),
        patterns_(signature),
        rejections_(signature),
        entries_(signature) {
    unifier_.make_room(rules.largest);
    for (const Side& side : rules.sides) {
      patterns_.bucket(side.pattern).push_back(&side);
      if (side.consequent.empty()) rejections_.bucket(side.pattern).push_back(&side);
      sides_.emplace(side.entry[0].code, &side);
    }
  }

  [[nodiscard]] std::string_view name() const override { return "term index"; }

  Progress receive(kl1::Node& node, Value message) override {
    static const kl1::Operations requests{
        {"join", "s?i?", serve<&TermIndex::join>},     {"store", "s?", serve<&TermIndex::store>},
        {"entries", "s?", serve<&TermIndex::entries>}, {"subsumed", "s?", serve<&TermIndex::subsumed>},
        {"learn", "s", serve<&TermIndex::learn>},      {"facts", "?", serve<&TermIndex::facts>}};
    const Progress progress = requests.dispatch(node, message, *this);
    // The virtual clock, and the length of a turn, are measured in reductions.
    constexpr std::uint64_t kNodesToReduction = 2;
    node.reductions += std::exchange(effort_, 0) + general_.take_effort() / kNodesToReduction;
    return progress;
  }

 private:
  using Sides = Filter<std::vector<const Side*>>;
  static constexpr std::size_t kRecentAtoms = 1 << 15;
  static constexpr std::size_t kLongestRecent = 64;
  static constexpr std::uint64_t kReportPeriod = 16;
  /// In reductions of 10 ns.
  static constexpr std::uint64_t kUnificationEffort = 6;

  template <void (TermIndex::*Request)(Call&)>
  static Progress serve(Call& call) {
    (call.receiver<TermIndex>().*Request)(call);
    return Progress::done();
  }

  const Cell* read(std::string_view bytes, Bank bank) {
    signature_.decode(bytes, bank, argument_);
    unifier_.make_room(argument_.size());
    return argument_.data();
  }

  Value write(const Cells& term) {
    Signature::encode(term.data(), bytes_);
    return kl1::make_string(heap_, bytes_);
  }

  const Side& side_of(const Cell* entry) const {
    const auto found = sides_.find(entry->code);
    if (found == sides_.end()) throw kl1::Fault("this string is not an entry of the index");
    return *found->second;
  }

  [[nodiscard]] Value yes_or_no(bool truth) const { return truth ? names_.yes : names_.no; }
  Value by(std::int64_t rule, Value first, Value second) {
    return heap_.compound(names_.by, {Value::integer(rule), first, second});
  }
  void add_result(Value result) { results_ = heap_.cons(result, results_); }

  [[nodiscard]] std::int32_t weigh(const Cells& atom) const {
    return rules_.weighs_by_size ? atom[0].size : weight_of(atom.data());
  }

  void add_found(const Cells& atom, Value reason) {
    add_result(heap_.compound(
        names_.found, {write(atom), Value::integer(weigh(atom)), yes_or_no(is_ground(atom)), reason}));
  }

  void facts(Call& call) {
    results_ = Value::nil();
    for (const Fact& fact : rules_.facts) {
      const Value reason = by(fact.origin, {}, {});
      fact.atom.empty() ? add_result(heap_.compound(names_.refuted, {reason})) : add_found(fact.atom, reason);
    }
    call.give(0, results_);
  }

  /// Calls `visit` with each side that the atom matches, and its entry.
  template <class Visit>
  void match(Sides& sides, const Cell* atom, const Visit& visit) {
    sides.find(Sides::Relation::Unifiable, atom->code, atom + 1,
               [&](const std::vector<const Side*>& candidates) {
                 for (const Side* side : candidates) {
                   effort_ += kUnificationEffort;
                   const bool unifies = unifier_.unify(atom, atom->end(), side->pattern.data());
                   const bool fits = unifies && unifier_.fits(side->entry.data(), 2 * kLargestTerm);
                   has_dropped_ |= unifies && !fits;
                   if (fits) unifier_.instantiate(side->entry.data(), entry_);
                   unifier_.undo(0);
                   if (fits) unifier_.make_room(entry_.size());
                   if (fits) visit(*side);
                 }
               });
  }

  void entries(Call& call) {
    if (++unreported_ % kReportPeriod == 0) selected_.fetch_add(kReportPeriod, std::memory_order_relaxed);
    Value list = Value::nil();
    match(patterns_, read(call.string(0), kQuery), [&](const Side& side) {
      const std::span<const Cell> key = key_of(entry_.data(), side).subspan(1);
      const auto number = static_cast<std::size_t>(&side - rules_.sides.data());
      // Nothing can be made of a key that every entry shares, so such a rule is spread like an open one.
      std::int64_t hash = !key.empty() && is_ground(key) ? 0 : -1;
      constexpr std::int64_t kMultiplier = 1'000'003;
      constexpr std::int64_t kModulus = 2'147'483'629;
      for (const Cell& cell : hash == 0 ? key : key.first(0))
        hash = (hash + cell.code) * kMultiplier % kModulus;
      const Value other = Value::integer(side.other ? static_cast<std::int64_t>(*side.other) : -1);
      list = heap_.cons(
          heap_.compound(names_.entry, {write(entry_), Value::integer(static_cast<std::int64_t>(number)),
                                        other, Value::integer(hash)}),
          list);
    });
    call.give(1, std::exchange(has_dropped_, false) ? heap_.cons(names_.dropped, list) : list);
  }

  /// Gives the rule's variables their values from an entry.
  void spread(const Cell* entry, const Side& side, std::size_t skipped) {
    const Cell* value = entry + 1;
    for (std::size_t index = 1; index < side.entry.size(); ++index, value = value->end()) {
      if (index > skipped) unifier_.bind(side.entry[index], value);
    }
  }

  /// Calls `visit` with the origin of each partner of the entry, under their unifier.
  template <class Visit>
  void meet(const Cell* entry, const Side& side, const Visit& visit) {
    spread(entry, side, 0);
    const std::size_t mark = unifier_.mark();
    if (side.other) {
      const Side& other = rules_.sides[*side.other];
      const Cell* const key_end = std::to_address(key_of(entry, side).end());
      entries_.find(Filter<Bucket>::Relation::Unifiable, other.entry[0].code, entry + 1,
                    [&](const Bucket& bucket) {
                      const Cell* const end = bucket.cells.data() + bucket.cells.size();
                      std::size_t index = 0;
                      for (const Cell* partner = bucket.cells.data(); partner != end;
                           partner = partner->end(), ++index) {
                        if (unifier_.unify(entry + 1, key_end, partner + 1)) {
                          if (other.entry.size() > other.key_size + 1) spread(partner, other, other.key_size);
                          visit(index < bucket.origins.size() ? terms().get(bucket.origins[index]) : Value());
                        }
                        unifier_.undo(mark);
                      }
                      effort_ += kUnificationEffort * index;
                    });
    } else {
      visit(Value());
    }
    unifier_.undo(0);
  }

  void join(Call& call) {
    const Cell* const entry = read(call.string(0), kQuery);
    const Side& side = side_of(entry);
    const auto limit = static_cast<std::int32_t>(std::min<std::int64_t>(call.integer(2), kLargestTerm));
    results_ = Value::nil();
    derived_.clear();
    reasons_.clear();
    meet(entry, side, [&](Value partner) {
      if (side.consequent.empty())
        return add_result(heap_.compound(names_.refuted, {by(side.origin, call[1], partner)}));
      if (!unifier_.fits(side.consequent.data(), limit)) {
        has_dropped_ = true;
        return;
      }
      unifier_.instantiate(side.consequent.data(), atom_);
      effort_ += atom_.size() / 2;
      if (limit < kLargestTerm && weigh(atom_) > limit) {
        has_dropped_ = true;
        return;
      }
      if (is_recent(atom_) || general_.subsumes(atom_.data(), false)) return;
      const bool is_anonymous = call[1] == Value() && !reasons_.empty();
      reasons_.push_back(is_anonymous ? reasons_.back() : by(side.origin, call[1], partner));
      add_found(atom_, reasons_.back());
      derived_.insert(derived_.end(), atom_.begin(), atom_.end());
    });
    if (side.other) evict_instances(entry, side);
    look_ahead();
    if (std::exchange(has_dropped_, false)) add_result(names_.dropped);
    call.give(3, results_);
  }

  /// Most results are repeats, which need not cost a search or a message.
  bool is_recent(const Cells& atom) {
    Signature::encode(atom.data(), bytes_);
    std::string& slot = recent_[std::hash<std::string>()(bytes_) % recent_.size()];
    if (slot == bytes_) return true;
    if (bytes_.size() <= kLongestRecent) slot = bytes_;
    return false;
  }

  /// Tries the new atoms on the rules for `false` now, since they may wait long for their turn.
  void look_ahead() {
    const Cell* atom = derived_.data();
    for (const Value reason : reasons_) {
      unifier_.make_room(static_cast<std::size_t>(atom->size));
      match(rejections_, atom, [&](const Side& side) {
        meet(entry_.data(), side, [&](Value partner) {
          atom_.assign(atom, atom->end());
          const Value origin = kl1::make_vector(heap_, {write(atom_), reason});
          add_result(heap_.compound(names_.refuted, {by(side.origin, origin, partner)}));
        });
      });
      atom = atom->end();
    }
  }

  void evict_instances(const Cell* entry, const Side& side) {
    if (is_ground(cells_of(entry))) return;
    entries_.find(Filter<Bucket>::Relation::Instance, side.entry[0].code, entry + 1, [&](Bucket& bucket) {
      for (std::size_t start = 0, index = 0; start < bucket.cells.size();) {
        const auto stored = bucket.cells.begin() + static_cast<std::ptrdiff_t>(start);
        const bool is_instance = stored->size >= entry->size && unifier_.match(entry, &*stored);
        unifier_.undo(0);
        ++effort_;
        if (!is_instance) {
          start += static_cast<std::size_t>(stored->size);
          ++index;
          continue;
        }
        bucket.cells.erase(stored, stored + stored->size);
        if (index >= bucket.origins.size()) continue;
        terms().take(bucket.origins[index]);
        bucket.origins.erase(bucket.origins.begin() + static_cast<std::ptrdiff_t>(index));
      }
    });
  }

  void store(Call& call) {
    const Cell* const entry = read(call.string(0), kStored);
    Bucket& bucket = entries_.bucket(key_of(entry, side_of(entry)));
    bucket.cells.insert(bucket.cells.end(), entry, entry->end());
    if (call[1] != Value()) bucket.origins.push_back(terms().hold(call[1]));
  }

  void learn(Call& call) { general_.insert(read(call.string(0), kQuery)); }

  void subsumed(Call& call) {
    call.give(1, yes_or_no(general_.subsumes(read(call.string(0), kQuery), true)));
  }

  const Names names_;
  kl1::Heap& heap_;
  const Signature& signature_;
  const Rules& rules_;
  std::atomic<std::uint64_t>& selected_;
  tsl::robin_map<std::int32_t, const Side*> sides_;  ///< By their entries' symbols.
  Sides patterns_;
  Sides rejections_;
  Filter<Bucket> entries_;
  Generalisations general_;
  std::vector<std::string> recent_{kRecentAtoms};
  Unifier unifier_;
  std::uint64_t effort_ = 0;
  std::uint64_t unreported_ = 0;
  bool has_dropped_ = false;

  // These last for one request.
  Value results_;
  std::vector<Value> reasons_;
  Cells derived_;
  Cells argument_;
  Cells entry_;
  Cells atom_;
  std::string bytes_;
};

}  // namespace

std::unique_ptr<kl1::Consumer> make_term_index(kl1::Heap& heap, const Signature& signature,
                                               const Rules& rules, std::atomic<std::uint64_t>& selected) {
  return std::make_unique<TermIndex>(heap, signature, rules, selected);
}

}  // namespace mgtp::horn
