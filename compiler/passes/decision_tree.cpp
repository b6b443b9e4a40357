#include "passes/decision_tree.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <utility>

namespace kl1::passes {
namespace {

/// What is left of the rows at some point. Points with the same remainder share a decision.
struct Remainder {
  struct Line {
    std::optional<std::size_t> commit;
    std::vector<Check> checks;
    auto operator<=>(const Line&) const = default;
  };
  std::vector<Line> lines;
  DecisionId fallback = DecisionTree::kStop;

  auto operator<=>(const Remainder&) const = default;
};
using Line = Remainder::Line;

class TreeBuilder {
 public:
  TreeBuilder(const Selection& selection, std::vector<Decision>& decisions)
      : tests_(selection.tests), decisions_(decisions) {}

  /// Rows that test unrelated things can make the graph explode. Then each half is tried in turn.
  DecisionId build(std::span<const Row> rows, DecisionId fallback) {
    Remainder all{{}, fallback};
    std::size_t size = rows.size();
    for (const Row& row : rows) {
      all.lines.push_back({row.commit, row.checks});
      size += row.checks.size();
    }
    const std::size_t first = decisions_.size();
    known_.clear();
    pending_.clear();
    work_ = 0;
    const DecisionId root = decision_for(std::move(all));
    while (!pending_.empty()) {
      if (rows.size() > 1 &&
          (decisions_.size() - first > kGrowth * size + kSlack || work_ > kWorkPerTest * (size + kSlack))) {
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
    std::vector<Line>& lines = remainder.lines;
    // Nothing after a row that has passed all its tests can be reached.
    const auto passed =
        std::ranges::find_if(lines, [](const Line& line) { return line.commit && line.checks.empty(); });
    if (passed != lines.end()) {
      lines.erase(passed + 1, lines.end());
      remainder.fallback = DecisionTree::kStop;
    }
    if (lines.empty()) return remainder.fallback;
    for (const Line& line : lines) work_ += 1 + line.checks.size();
    const auto [entry, is_new] = known_.try_emplace(std::move(remainder), decisions_.size());
    if (is_new) {
      decisions_.emplace_back();
      pending_.emplace_back(&entry->first, entry->second);
    }
    return entry->second;
  }

  /// The decision for the given lines, after `judge` has said of each check whether it passed, if it knows.
  template <class Judge>
  DecisionId after(const Remainder& from, std::span<const std::size_t> lines, const Judge& judge,
                   bool has_noted = false) {
    Remainder next{{}, from.fallback};
    for (const std::size_t index : lines) {
      Line line = from.lines[index];
      if (!line.commit && has_noted) {
        next.fallback = DecisionTree::kStop;
        break;
      }
      if (std::ranges::any_of(line.checks,
                              [&](const Check& check) { return judge(check) == std::optional(false); }))
        continue;
      std::erase_if(line.checks, [&](const Check& check) { return judge(check).has_value(); });
      next.lines.push_back(std::move(line));
    }
    return decision_for(std::move(next));
  }

  Decision expand(const Remainder& remainder) {
    const Line& first = remainder.lines.front();
    std::vector<std::size_t> all(remainder.lines.size());
    for (std::size_t index = 0; index < all.size(); ++index) all[index] = index;
    if (!first.commit) {
      const auto unknown = [](const Check&) { return std::optional<bool>(); };
      return {.kind = Decision::Kind::Otherwise, .yes = after(remainder, std::span(all).subspan(1), unknown)};
    }
    if (first.checks.empty()) return {Decision::Kind::Commit, *first.commit};

    const TestId id = first.checks.front().test;
    const Test& test = tests_[id];
    if (test.kind == Test::Kind::HasShape) return expand_switch(remainder, all, test.operands[0]);
    const auto given = [id](bool outcome) {
      return [=](const Check& check) {
        return check.test == id ? std::optional(check.expected == outcome) : std::nullopt;
      };
    };
    Decision decision{.kind = Decision::Kind::Test, .subject = id, .yes = after(remainder, all, given(true))};
    if (test.kind != Test::Kind::Build) decision.no = after(remainder, all, given(false));
    if (can_wait(test)) decision.unbound = after(remainder, all, given(false), true);
    return decision;
  }

  [[nodiscard]] const Shape* shape_asked(const Check& check, ValueId subject) const {
    const Test& test = tests_[check.test];
    return test.kind == Test::Kind::HasShape && test.operands[0] == subject ? &test.shape : nullptr;
  }

  Decision expand_switch(const Remainder& remainder, std::span<const std::size_t> all, ValueId subject) {
    // Sorting the lines by their exact shapes keeps a table of many facts from taking quadratic time.
    std::map<Shape, std::vector<std::size_t>> exact;
    std::vector<Shape> exact_in_order;
    std::vector<std::size_t> general;
    for (const std::size_t index : all) {
      const Shape* wanted = nullptr;
      for (const Check& check : remainder.lines[index].checks) {
        if (const Shape* shape = shape_asked(check, subject); shape != nullptr && shape->is_exact())
          wanted = shape;
      }
      if (wanted != nullptr && !exact.contains(*wanted)) exact_in_order.push_back(*wanted);
      (wanted != nullptr ? exact[*wanted] : general).push_back(index);
    }
    const auto given = [&](const std::optional<Shape>& found, std::span<const std::size_t> lines) {
      const auto judge = [&](const Check& check) {
        const Shape* shape = shape_asked(check, subject);
        return shape != nullptr ? std::optional(found && shape->covers(*found)) : std::nullopt;
      };
      return after(remainder, lines, judge, !found);
    };

    Decision decision{.kind = Decision::Kind::Switch, .subject = subject};
    for (const Shape& shape : exact_in_order) {
      std::vector<std::size_t> lines;
      std::ranges::merge(exact[shape], general, std::back_inserter(lines));
      decision.cases.emplace_back(shape, given(shape, lines));
    }
    decision.no = given(Shape{Shape::Kind::Bound}, general);
    for (const Shape::Kind kind : {Shape::Kind::AnyInteger, Shape::Kind::AnyAtom, Shape::Kind::AnyFloat}) {
      if (const DecisionId next = given(Shape{kind}, general); next != decision.no)
        decision.cases.emplace_back(Shape{kind}, next);
    }
    decision.unbound = given(std::nullopt, general);
    return decision;
  }

  const std::vector<Test>& tests_;
  std::vector<Decision>& decisions_;
  std::map<Remainder, DecisionId> known_;
  std::vector<std::pair<const Remainder*, DecisionId>> pending_;
  std::size_t work_ = 0;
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
  static const std::set<std::string_view> waiting_helpers{"match", "compare", "hash", "argument"};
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
