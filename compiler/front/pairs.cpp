// Argument pairs. Each use of a pair's name moves it on to a new variable.
//
//   p(X)-S :- S <= X, q-S.   =>   p(X, S, S2) :- S = [X|S1], q(S1, S2).
#include <fmt/format.h>

#include <map>

#include "front/rewriting.hpp"

namespace kl1::front {
namespace {

class PairExpander {
 public:
  void expand(WrittenClause& clause) {
    std::vector<std::pair<std::string, std::size_t>> results;
    expand_head(clause.head, results);
    expand_goal(clause.guard, true);
    const Versions after_guard = current_;
    expand_goal(clause.body, false);
    for (const auto& [name, index] : results) {
      Expr& result = clause.head.args[index];
      if (version_in(current_, name) != version_in(after_guard, name)) {
        result.text = current_.at(name);
      } else {
        result.text = fresh_name(name);
        append(clause.body, make_compound("=", result.position, result,
                                          make_variable(version_in(current_, name), result.position)));
      }
    }
  }

 private:
  /// The variable that each pair's name now means, where that is no longer the name itself.
  using Versions = std::map<std::string, std::string>;

  static std::string version_in(const Versions& versions, const std::string& name) {
    const auto found = versions.find(name);
    return found != versions.end() ? found->second : name;
  }

  static bool attaches(const Expr& expr) { return expr.is_compound("-", 2) || expr.is_compound("+", 2); }
  static bool attaches_pair(const Expr& expr) { return expr.text == "-" && expr.args[1].is_variable(); }

  static void append(Expr& goals, Expr goal) {
    const Position position = goals.position;
    goals = make_compound(",", position, std::move(goals), std::move(goal));
  }

  static void add_argument(Expr& goal, Expr argument) {
    if (!goal.is_callable())
      throw SourceError{goal.position, "arguments can be attached only to an atom or a functor"};
    goal.kind = Expr::Kind::Compound;
    goal.args.push_back(std::move(argument));
  }

  std::string fresh_name(const std::string& name) { return fmt::format("{}'{}", name, ++versions_made_); }

  void rename(Expr& expr) const {
    if (current_.empty()) return;
    for_each_variable(expr, [this](Expr& variable) { variable.text = version_in(current_, variable.text); });
  }

  /// Gives the pair's old and new variables.
  std::pair<Expr, Expr> advance(const Expr& pair) {
    if (!pair.is_variable())
      throw SourceError{pair.position, "the name of an argument pair must be a variable"};
    if (pair.text == "_") return {pair, pair};
    Expr old = make_variable(version_in(current_, pair.text), pair.position);
    return {std::move(old), make_variable(current_[pair.text] = fresh_name(pair.text), pair.position)};
  }

  static void expand_head(Expr& head, std::vector<std::pair<std::string, std::size_t>>& results) {
    if (!attaches(head)) return;
    Expr base = std::move(head.args[0]);
    expand_head(base, results);
    if (attaches_pair(head)) {
      add_argument(base, head.args[1]);
      if (head.args[1].text != "_") results.emplace_back(head.args[1].text, base.args.size());
    }
    add_argument(base, std::move(head.args[1]));
    head = std::move(base);
  }

  void expand_goal(Expr& goal, bool in_guard) {
    if (goal.is_compound(",", 2)) {
      for (Expr* part : flatten(goal, ",")) expand_goal(*part, in_guard);
    } else if (is_conditional(goal)) {
      expand_branches(goal, in_guard);
    } else if (goal.is_compound(":", 2) && !goal.args[0].is_atom("inline") && !goal.args[0].is_variable()) {
      const bool has_outputs = goal.args[0].kind == Expr::Kind::Compound;
      expand_goal(goal.args[has_outputs ? 0 : 1], in_guard);
      if (has_outputs) rename(goal.args[1]);
    } else if (goal.is_compound("@", 2)) {
      expand_goal(goal.args[0], in_guard);
      rename(goal.args[1]);
    } else if (attaches(goal)) {
      expand_attachment(goal, in_guard);
    } else if (!expand_macro(goal)) {
      rename(goal);
    }
  }

  void expand_attachment(Expr& goal, bool in_guard) {
    std::vector<Expr*> attachments;
    Expr* base = &goal;
    for (; attaches(*base); base = base->args.data()) attachments.push_back(base);
    Expr whole = std::move(*base);
    expand_goal(whole, in_guard);
    Expr* call = &whole;
    while (call->is_compound(":", 2)) call = &call->args[1];
    for (; !attachments.empty(); attachments.pop_back()) {
      Expr& attachment = *attachments.back();
      if (attaches_pair(attachment)) {
        auto [old, next] = advance(attachment.args[1]);
        add_argument(*call, std::move(old));
        add_argument(*call, std::move(next));
      } else {
        rename(attachment.args[1]);
        add_argument(*call, std::move(attachment.args[1]));
      }
    }
    goal = std::move(whole);
  }

  bool expand_macro(Expr& goal) {
    if (goal.kind != Expr::Kind::Compound || goal.args.size() != 2) return false;
    const std::string name = goal.text;
    const bool is_float = name.starts_with('$');
    const std::string_view update = std::string_view(name).substr(is_float ? 1 : 0);
    const bool computes = update == "+=" || update == "-=" || update == "*=" || update == "/=";
    if (!computes && name != "<=" && name != "=>" && name != "<==") return false;

    const Position at = goal.position;
    Expr operand = std::move(goal.args[name == "=>" ? 0 : 1]);
    rename(operand);
    auto [old, next] = advance(goal.args[name == "=>" ? 1 : 0]);
    if (computes) {
      goal = make_compound(is_float ? "$:=" : ":=", at, next,
                           make_compound(std::string(1, update[0]), at, old, std::move(operand)));
    } else if (name == "<==") {
      goal = make_compound("=", at, next, std::move(operand));
    } else {
      Expr cell = make_compound("", at, std::move(operand), name == "<=" ? next : old);
      cell.kind = Expr::Kind::List;
      goal = make_compound("=", at, name == "<=" ? old : next, std::move(cell));
    }
    return true;
  }

  /// Each branch starts from the same versions, and ends by binding common ones.
  void expand_branches(Expr& choice, bool in_guard) {
    struct Branch {
      Expr* goals;
      Versions last;
    };
    const Versions before = current_;
    std::vector<Branch> branches;
    Versions after = before;
    for (Expr* branch : flatten(choice, ";")) {
      if (branch->is_atom("otherwise") || branch->is_atom("alternatively")) continue;
      current_ = before;
      Expr* goals = branch;
      if (branch->is_compound("->", 2)) {
        expand_goal(branch->args[0], true);
        goals = &branch->args[1];
      } else if (!in_guard) {
        continue;  // Reported when the conditional is taken apart.
      }
      expand_goal(*goals, in_guard);
      for (const auto& [name, version] : current_) {
        if (version != version_in(before, name)) after[name] = fresh_name(name);
      }
      branches.push_back({goals, current_});
    }
    for (const Branch& branch : branches) {
      const Position at = branch.goals->position;
      for (const auto& [name, version] : after) {
        if (version == version_in(before, name)) continue;
        append(*branch.goals, make_compound("=", at, make_variable(version, at),
                                            make_variable(version_in(branch.last, name), at)));
      }
    }
    current_ = std::move(after);
  }

  Versions current_;
  std::size_t versions_made_ = 0;
};

}  // namespace

void expand_pairs(WrittenClause& clause) { PairExpander().expand(clause); }

}  // namespace kl1::front
