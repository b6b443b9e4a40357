#include "passes/decision_tree.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "passes/lines.hpp"

namespace kl1::passes {
namespace {

/// What is left of the rows at some point. Points with the same remainder share a decision.
struct Remainder {
  std::vector<LineId> lines;
  DecisionId fallback = DecisionTree::kStop;

  auto operator<=>(const Remainder&) const = default;
};

/// A line, and its position in a remainder.
using PlacedLine = std::pair<std::size_t, LineId>;

class TreeBuilder {
 public:
  TreeBuilder(const Selection& selection, std::vector<Decision>& decisions)
      : tests_(selection.tests), lines_(selection), decisions_(decisions) {}

  /// Rows that test unrelated things can make the graph explode. Then each half is tried in turn.
  DecisionId build(std::span<const Row> rows, DecisionId fallback) {
    Remainder all{{}, fallback};
    std::size_t size = rows.size();
    for (const Row& row : rows) {
      all.lines.push_back(lines_.of(row));
      size += row.checks.size();
    }
    const std::size_t first = decisions_.size();
    known_.clear();
    pending_.clear();
    work_ = 0;
    most_work_ = rows.size() > 1 ? kWorkPerTest * (size + kSlack) : SIZE_MAX;
    const DecisionId root = decision_for(std::move(all));
    while (!pending_.empty()) {
      if (work_ > most_work_ || (rows.size() > 1 && decisions_.size() - first > kGrowth * size + kSlack)) {
        decisions_.resize(first);
        const std::size_t half = rows.size() / 2;
        return build(rows.first(half), build(rows.subspan(half), fallback));
      }
      const auto [remainder, id] = pending_.back();
      pending_.pop_back();
      Decision decision = expand(*remainder);
      decisions_[id] = std::move(decision);
    }
    return root;
  }

 private:
  static constexpr std::size_t kGrowth = 2;
  static constexpr std::size_t kSlack = 16;
  static constexpr std::size_t kWorkPerTest = 64;

  DecisionId decision_for(Remainder remainder) {
    std::vector<LineId>& lines = remainder.lines;
    // Nothing after a row that has passed all its tests can be reached.
    const auto passed = std::ranges::find_if(lines, [this](LineId line) { return lines_.has_passed(line); });
    if (passed != lines.end()) {
      lines.erase(passed + 1, lines.end());
      remainder.fallback = DecisionTree::kStop;
    }
    if (lines.empty()) return remainder.fallback;
    for (const LineId line : lines) work_ += 1 + lines_.length(line);
    const auto [entry, is_new] = known_.try_emplace(std::move(remainder), decisions_.size());
    if (is_new) {
      decisions_.emplace_back();
      pending_.emplace_back(&entry->first, entry->second);
    }
    return entry->second;
  }

  /// The decision for what `judge` leaves of each line.
  template <class Judge>
  DecisionId after(const Remainder& from, const Judge& judge, bool has_noted = false) {
    Remainder next{{}, from.fallback};
    for (const LineId line : from.lines) {
      if (line == Lines::kOtherwise && has_noted) {
        next.fallback = DecisionTree::kStop;
        break;
      }
      if (const std::optional<LineId> rest = judge(line)) next.lines.push_back(*rest);
    }
    return decision_for(std::move(next));
  }

  Decision expand(const Remainder& remainder) {
    const LineId first = remainder.lines.front();
    if (first == Lines::kOtherwise) {
      return {
          .kind = Decision::Kind::Otherwise,
          .yes = decision_for({{remainder.lines.begin() + 1, remainder.lines.end()}, remainder.fallback})};
    }
    if (lines_.has_passed(first)) return {Decision::Kind::Commit, Lines::commit_of(first)};

    const TestId id = lines_.next_test(first);
    const Test& test = tests_[id];
    if (test.kind == Test::Kind::HasShape) return expand_switch(remainder, test.operands[0]);
    const auto given = [this, id](bool outcome) {
      return [this, id, outcome](LineId line) { return lines_.given_outcome(line, id, outcome); };
    };
    Decision decision{.kind = Decision::Kind::Test, .subject = id, .yes = after(remainder, given(true))};
    if (test.kind != Test::Kind::Build) decision.no = after(remainder, given(false));
    if (can_wait(test)) decision.unbound = after(remainder, given(false), true);
    return decision;
  }

  std::vector<PlacedLine> given_shape(std::span<const PlacedLine> lines, ValueId subject,
                                      const Shape& found) {
    std::vector<PlacedLine> left;
    for (const auto& [position, line] : lines) {
      if (const std::optional<LineId> rest = lines_.given_shape(line, subject, &found))
        left.emplace_back(position, *rest);
    }
    return left;
  }

  /// The decision for the lines of both lists. It reads no further than one that has passed.
  DecisionId after_merging(std::span<const PlacedLine> some, std::span<const PlacedLine> others,
                           DecisionId fallback) {
    Remainder next{{}, fallback};
    while (!some.empty() || !others.empty()) {
      auto& earlier = others.empty() || (!some.empty() && some.front() < others.front()) ? some : others;
      next.lines.push_back(earlier.front().second);
      earlier = earlier.subspan(1);
      if (lines_.has_passed(next.lines.back())) break;
    }
    return decision_for(std::move(next));
  }

  Decision expand_switch(const Remainder& remainder, ValueId subject) {
    // Sorting the lines by their exact shapes keeps a predicate of many clauses from taking quadratic time.
    std::map<std::reference_wrapper<const Shape>, std::size_t, std::less<Shape>> numbers;
    std::vector<std::pair<const Shape*, std::vector<PlacedLine>>> exact;
    std::vector<PlacedLine> general;
    for (std::size_t position = 0; position < remainder.lines.size(); ++position) {
      const LineId line = remainder.lines[position];
      const Shape* const wanted = lines_.exact_shape(line, subject);
      if (wanted == nullptr) {
        general.emplace_back(position, line);
        continue;
      }
      const auto [entry, is_new] = numbers.try_emplace(*wanted, exact.size());
      if (is_new) exact.push_back({wanted, {}});
      exact[entry->second].second.emplace_back(position, line);
    }
    // The other lines can tell only these kinds of term apart.
    using enum Shape::Kind;
    std::map<Shape::Kind, std::vector<PlacedLine>> of_kind;
    for (const Shape::Kind kind : {Bound, AnyInteger, AnyAtom, AnyFloat})
      of_kind[kind] = given_shape(general, subject, {kind});

    Decision decision{.kind = Decision::Kind::Switch, .subject = subject};
    for (const auto& [shape, lines] : exact) {
      // With these conditions build() starts again, so the rest would be wasted.
      if (work_ > most_work_ && !pending_.empty()) return decision;
      const Shape::Kind kind = shape->kind == Integer ? AnyInteger : shape->kind == Atom ? AnyAtom : Bound;
      decision.cases.emplace_back(
          *shape, after_merging(given_shape(lines, subject, *shape), of_kind[kind], remainder.fallback));
    }
    decision.no = after_merging({}, of_kind[Bound], remainder.fallback);
    for (const Shape::Kind kind : {AnyInteger, AnyAtom, AnyFloat}) {
      if (const DecisionId next = after_merging({}, of_kind[kind], remainder.fallback); next != decision.no)
        decision.cases.emplace_back(Shape{kind}, next);
    }
    decision.unbound =
        after(remainder, [&](LineId line) { return lines_.given_shape(line, subject, nullptr); }, true);
    return decision;
  }

  const std::vector<Test>& tests_;
  Lines lines_;
  std::vector<Decision>& decisions_;
  std::map<Remainder, DecisionId> known_;
  std::vector<std::pair<const Remainder*, DecisionId>> pending_;
  std::size_t work_ = 0;
  std::size_t most_work_ = 0;
};

void mark_notes(DecisionTree& tree) {
  std::vector<DecisionId> pending;
  pending.reserve(tree.decisions.size());
  for (const Decision& decision : tree.decisions) pending.push_back(decision.unbound);
  while (!pending.empty()) {
    Decision& decision = tree.decisions[pending.back()];
    pending.pop_back();
    if (std::exchange(decision.may_have_noted, true) || decision.kind == Decision::Kind::Otherwise) continue;
    tree.is_timing_dependent |= decision.kind == Decision::Kind::Commit;
    pending.insert(pending.end(), {decision.yes, decision.no});
    for (const auto& [shape, next] : decision.cases) pending.push_back(next);
  }
}

}  // namespace

bool can_wait(const Test& test) {
  static const std::set<std::string_view> waiting_helpers{"match", "compare", "hash", "argument",
                                                          "find_term"};
  return test.kind == Test::Kind::Library ||
         (test.kind == Test::Kind::Helper && waiting_helpers.contains(test.name));
}

DecisionTree decide(const Selection& selection) {
  DecisionTree tree;
  tree.decisions.emplace_back();
  tree.root = TreeBuilder(selection, tree.decisions).build(selection.rows, DecisionTree::kStop);
  mark_notes(tree);
  return tree;
}

}  // namespace kl1::passes
