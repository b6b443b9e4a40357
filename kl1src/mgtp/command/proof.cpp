#include "command/proof.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <unordered_map>

namespace mgtp {
namespace {

using Texts = std::vector<std::string>;

class Printer {
 public:
  Printer(const Problem& problem, const std::function<Term(kl1::Term)>& read_atom)
      : problem_(problem), read_atom_(read_atom) {}

  /// A proof may be as deep as the search was long, so this keeps its own stack.
  std::string print(kl1::Term root) {
    for (std::vector<kl1::Term> stack{root.deref()}; !stack.empty();) {
      const kl1::Term proof = stack.back();
      const std::size_t height = stack.size();
      for (const kl1::Term premise : premises_of(proof)) {
        if (!done_.contains(premise.deref().bits())) stack.push_back(premise.deref());
      }
      if (stack.size() > height) continue;
      if (!done_.contains(proof.bits())) done_.emplace(proof.bits(), digest(proof));
      stack.pop_back();
    }
    return text_of(done_.at(root.deref().bits()).lines.at(0));
  }

 private:
  /// What a part of a proof contributes to the step that uses it.
  struct Support {
    std::vector<std::size_t> lines;
    std::set<std::string> denials;  ///< Of its assumptions.
  };
  struct Line {
    std::string clause;
    std::vector<std::size_t> parents;
    const Clause* input = nullptr;
  };

  [[nodiscard]] std::span<const kl1::Term> premises_of(kl1::Term proof) const {
    if (proof.is(both_)) return proof.arguments();
    const bool has_premises =
        proof.is(refuted_) || (proof.is(step_) && proof.argument(0).deref().as_integer() >= 0);
    return has_premises ? proof.arguments().last(1) : std::span<const kl1::Term>();
  }

  Support digest(kl1::Term proof) {
    Support support;
    for (const kl1::Term premise : premises_of(proof)) {
      const Support& part = done_.at(premise.deref().bits());
      support.lines.insert(support.lines.end(), part.lines.begin(), part.lines.end());
      support.denials.insert(part.denials.begin(), part.denials.end());
    }
    if (proof.is(assumed_)) support.denials.insert(literal(read_atom_(proof.argument(0)), false));
    if (proof.is(refuted_)) support.denials.erase(literal(read_atom_(proof.argument(0)), false));
    if (proof.is(step_) && !premises_of(proof).empty()) add_step(proof, support);
    return support;
  }

  void add_step(kl1::Term step, Support& support) {
    if (const std::int64_t rule = step.argument(0).deref().as_integer(); rule > 0) {
      support.lines.insert(support.lines.begin(),
                           input_line(problem_.clauses.at(static_cast<std::size_t>(rule - 1))));
    }
    std::set<std::string> literals = support.denials;
    kl1::Term conclusion = step.argument(1).deref();
    if (conclusion.is_compound()) literals.insert(literal(read_atom_(conclusion.argument(0)), false));
    for (; conclusion.is_list(); conclusion = conclusion.tail().deref())
      literals.insert(literal(read_atom_(conclusion.head()), true));
    // With no lines, the step only restates an assumption.
    if (!support.lines.empty()) support.lines = {line_for({disjunction(literals), std::move(support.lines)})};
  }

  std::size_t input_line(const Clause& clause) {
    Renumbering renumber;
    Texts literals;
    for (const Term& atom : clause.antecedent) literals.push_back(literal(renumber(atom), false));
    for (const Guard& guard : clause.guards)
      literals.push_back("~$guard(" + tptp_text(renumber(guard.goal())) + ')');
    for (const Term& atom : clause.consequent) literals.push_back(literal(renumber(atom), true));
    return line_for({disjunction(literals), {}, &clause});
  }

  /// A clause that has been derived before keeps its first derivation.
  std::size_t line_for(Line line) {
    const auto [entry, is_new] = numbers_.try_emplace(line.clause, lines_.size());
    if (is_new) lines_.push_back(std::move(line));
    return entry->second;
  }

  template <class Literals>
  static std::string disjunction(const Literals& literals) {
    return literals.empty() ? "$false" : fmt::format("{}", fmt::join(literals, " | "));
  }

  [[nodiscard]] std::string literal(const Term& atom, bool is_positive) const {
    if (problem_.is_negative(atom)) return literal(atom.args[0], !is_positive);
    if (problem_.equality && atom.is(*problem_.equality, 2))
      return tptp_text(atom.args[0]) + (is_positive ? " = " : " != ") + tptp_text(atom.args[1]);
    return (is_positive ? "" : "~") + tptp_text(atom);
  }

  /// The line, after those that it needs.
  [[nodiscard]] std::string text_of(std::size_t last) const {
    std::vector<std::size_t> names(last + 1);
    names[last] = 1;
    for (std::size_t index = last + 1; index-- > 0;) {
      for (const std::size_t parent : lines_[index].parents) names[parent] |= names[index];
    }
    std::string text;
    for (std::size_t index = 0, count = 0; index <= last; ++index) {
      if (names[index] == 0) continue;
      const Line& line = lines_[index];
      Texts parents;
      for (const std::size_t parent : line.parents) parents.push_back(fmt::format("c{}", names[parent]));
      names[index] = ++count;
      text += fmt::format(
          "cnf(c{}, {}, {}, {}).\n", count, line.input != nullptr ? line.input->role : "plain", line.clause,
          line.input != nullptr
              ? line.input->source
              : fmt::format("inference(resolution, [status(thm)], [{}])", fmt::join(parents, ", ")));
    }
    return text;
  }

  const kl1::Functor step_{"step", 3};
  const kl1::Functor both_{"both", 2};
  const kl1::Functor assumed_{"assumed", 1};
  const kl1::Functor refuted_{"refuted", 2};
  const Problem& problem_;
  const std::function<Term(kl1::Term)>& read_atom_;
  std::unordered_map<kl1::Word, Support> done_;
  std::vector<Line> lines_;
  std::unordered_map<std::string, std::size_t> numbers_;
};

}  // namespace

std::string proof_text(const Problem& problem, kl1::Term proof,
                       const std::function<Term(kl1::Term)>& read_atom) {
  return Printer(problem, read_atom).print(proof);
}

}  // namespace mgtp
