#include "dump/tree_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "dump/selection_text.hpp"
#include "dump/term_text.hpp"

namespace kl1::dump {
namespace {

using passes::Decision;
using passes::DecisionId;

/// The tree is really a graph. A decision that several branches share, or that lies too deep to indent, is
/// printed once after the rest, under a label.
class DecisionPrinter {
 public:
  DecisionPrinter(const front::Predicate& predicate, const passes::Analysis& analysis)
      : analysis_(analysis), names_(predicate, analysis.selection), uses_(analysis.tree.decisions.size()) {
    for (const Decision& decision : analysis.tree.decisions) {
      for (const Branch& branch : branches_of(decision)) ++uses_[branch.next];
    }
  }

  std::string print() {
    print_decision(analysis_.tree.root, 1);
    for (std::size_t index = 0; index < labelled_.size(); ++index) {
      text_ += fmt::format("L{}: ", index + 1);
      print_decision(labelled_[index], 1);
    }
    return std::move(text_);
  }

 private:
  static constexpr std::size_t kDeepest = 16;

  struct Branch {
    std::string outcome;
    DecisionId next;
    std::string_view stop;  ///< What it means if `next` is the Stop decision, which all share.
  };

  [[nodiscard]] std::vector<Branch> branches_of(const Decision& decision) const {
    const std::string_view stop = decision.may_have_noted ? "suspend if any was unbound, else fail" : "fail";
    std::vector<Branch> branches;
    if (decision.kind == Decision::Kind::Switch) {
      for (const auto& [shape, next] : decision.cases)
        branches.push_back({SelectionText::shape(shape), next, stop});
      branches.push_back({"other", decision.no, stop});
      branches.push_back({"unbound", decision.unbound, "suspend"});
    } else if (decision.kind == Decision::Kind::Test) {
      const passes::Test& test = analysis_.selection.tests[decision.subject];
      branches.push_back({"yes", decision.yes, stop});
      if (test.kind != passes::Test::Kind::Build) branches.push_back({"no", decision.no, stop});
      if (passes::can_wait(test)) branches.push_back({"unbound", decision.unbound, "suspend"});
    } else if (decision.kind == Decision::Kind::Otherwise) {
      if (decision.may_have_noted)
        branches.push_back({"any was unbound", passes::DecisionTree::kStop, "suspend"});
      branches.push_back({"all failed", decision.yes, "fail"});
    }
    return branches;
  }

  [[nodiscard]] std::string heading_of(const Decision& decision) const {
    switch (decision.kind) {
      case Decision::Kind::Commit:
        return "commit " + names_.clause(decision.subject) + names_.bindings(decision.subject);
      case Decision::Kind::Switch: return "switch " + names_.value(decision.subject);
      case Decision::Kind::Test: return "test " + names_.test(decision.subject);
      case Decision::Kind::Otherwise: return "otherwise";
      case Decision::Kind::Stop: break;
    }
    return "fail";
  }

  void print_decision(DecisionId id, std::size_t depth) {
    text_ += heading_of(analysis_.tree.decisions[id]) + '\n';
    for (const Branch& branch : branches_of(analysis_.tree.decisions[id])) {
      text_ += fmt::format("{:{}}{} -> ", "", 2 * depth, branch.outcome);
      const Decision::Kind kind = analysis_.tree.decisions[branch.next].kind;
      if (kind == Decision::Kind::Stop) {
        text_ += fmt::format("{}\n", branch.stop);
      } else if (kind == Decision::Kind::Commit || (uses_[branch.next] == 1 && depth < kDeepest)) {
        print_decision(branch.next, depth + 1);
      } else {
        const auto [label, is_new] = labels_.try_emplace(branch.next, labelled_.size() + 1);
        if (is_new) labelled_.push_back(branch.next);
        text_ += fmt::format("goto L{}\n", label->second);
      }
    }
  }

  const passes::Analysis& analysis_;
  SelectionText names_;
  std::vector<std::size_t> uses_;  ///< For each decision, the number of branches that lead to it.
  std::map<DecisionId, std::size_t> labels_;
  std::vector<DecisionId> labelled_;
  std::string text_;
};

/// Nothing if there are no lines.
std::string titled(std::string_view title, std::string_view lines) {
  std::string text = lines.empty() ? "" : fmt::format("  {}:\n", title);
  for (const char byte : lines) text.append(text.back() == '\n' ? "    " : "").push_back(byte);
  return text;
}

}  // namespace

std::string preference_text(const passes::Preference& preference) {
  std::string text = passes::convention_text(preference.convention);
  if (preference.is_recursive) text += preference.recurses_deeply ? ", recurses deeply" : ", recurses last";
  if (preference.runs_alone) text += ", runs alone";
  return text;
}

std::string mobility_text(Mobility mobility) {
  return mobility == Mobility::Movable ? "movable" : mobility == Mobility::Spawner ? "spawner" : "fixed";
}

std::string rows_text(const front::Predicate& predicate, const passes::Analysis& analysis) {
  const SelectionText names(predicate, analysis.selection);
  std::string text;
  for (const passes::Row& row : analysis.selection.rows) {
    if (!row.commit) {
      text += "otherwise\n";
      continue;
    }
    std::vector<std::string> checks;
    checks.reserve(row.checks.size());
    for (const passes::Check& check : row.checks)
      checks.push_back((check.expected ? "" : "not ") + names.test(check.test));
    if (checks.empty()) checks.emplace_back("true");
    text += fmt::format("{}: {}\n", names.clause(*row.commit), fmt::join(checks, ", "));
  }
  return text;
}

std::string decisions_text(const front::Predicate& predicate, const passes::Analysis& analysis) {
  return DecisionPrinter(predicate, analysis).print();
}

std::string tree_text(const front::Program& program, std::span<const passes::Analysis> analyses) {
  std::string text;
  for (std::size_t index = 0; index < analyses.size(); ++index) {
    const front::Predicate& predicate = program.predicates[index];
    const passes::Analysis& analysis = analyses[index];
    text += fmt::format("{}{}\n", index == 0 ? "" : "\n", name_text(predicate.name));
    text += fmt::format("  convention: {}\n", preference_text(analysis.preference));
    text += fmt::format("  special versions allowed: {}\n", analysis.allowance);
    text += fmt::format("  mobility: {}\n", mobility_text(analysis.mobility));
    text += titled("values", SelectionText(predicate, analysis.selection).abbreviations());
    text += titled("rows", rows_text(predicate, analysis));
    text += titled(analysis.tree.is_timing_dependent ? "tree, whose choice can depend on timing" : "tree",
                   decisions_text(predicate, analysis));
  }
  return text;
}

}  // namespace kl1::dump
