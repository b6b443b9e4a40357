#include "lower/unit.hpp"

#include <algorithm>

#include "core/term/hashing.hpp"

namespace kl1::lower {
namespace {

std::ptrdiff_t special_arguments(const Convention& convention) {
  return std::ssize(convention) - std::ranges::count(convention, Passing::Term);
}

/// Whether a caller that offers one convention can use a version that takes another.
bool suits(const Convention& offered, const Convention& taken) {
  return std::ranges::equal(offered, taken, [](Passing ours, Passing theirs) {
    return theirs == Passing::Term || theirs == ours ||
           (ours >= Passing::Result && theirs >= Passing::Result);
  });
}

/// The first few, which are all that a failure's report shows, and one to say that there are more.
std::string clauses_of(const front::Predicate& predicate) {
  std::vector<image::Clause> clauses;
  for (const front::Clause& clause : predicate.clauses) {
    if (clauses.size() <= image::kMostExplainedClauses)
      clauses.push_back({clause.position, clause.head, clause.guards});
  }
  return image::encode_clauses(clauses);
}

}  // namespace

UnitBuilder::UnitBuilder(const front::Program& program, std::span<const Analysis> analyses, bool optimise,
                         bool with_traced_code)
    : program_(program), analyses_(analyses), optimise_(optimise) {
  for (const syntax::SourceFile& file : program.files) {
    image_.files.push_back(file.path());
    image_.source_digest = mix_hash(image_.source_digest, hash_bytes(file.text()));
  }
  for (const front::Predicate& predicate : program.predicates) {
    const std::size_t index = slots_++;
    image_.definitions.push_back({index,
                                  predicate.name,
                                  {predicate.file, predicate.position.line, predicate.position.column},
                                  analyses[index].mobility,
                                  clauses_of(predicate)});
    versions_of_.push_back(
        {&versions_.emplace_back(Version{index, index, Convention(predicate.name.arity, Passing::Term)})});
  }
  image_.has_traced_code = with_traced_code;
  for (std::size_t index = 0; with_traced_code && index < program.predicates.size(); ++index)
    versions_.push_back({versions_.size(), index, versions_[index].convention, nullptr, true});
}

const Version& UnitBuilder::version(std::size_t predicate, const Convention& offered) {
  Convention wanted = offered;
  // There is one register for a result.
  const auto result = std::ranges::find(wanted, Passing::Result);
  if (result != wanted.end()) std::replace(result + 1, wanted.end(), Passing::Result, Passing::Hole);

  std::vector<const Version*>& known = versions_of_[predicate];
  const Version* best = known.front();
  for (const Version* version : known) {
    if (suits(wanted, version->convention) &&
        special_arguments(version->convention) > special_arguments(best->convention))
      best = version;
  }
  if (special_arguments(best->convention) == special_arguments(wanted) ||
      known.size() > analyses_[predicate].allowance)
    return *best;
  return *known.emplace_back(
      &versions_.emplace_back(Version{versions_.size(), predicate, std::move(wanted)}));
}

const Version& UnitBuilder::peeled(const Version& version) {
  constexpr std::size_t kMostDecisions = 8;
  const Analysis& analysis = analyses_[version.predicate];
  const auto is_base_case = [](const front::Clause& clause) {
    return std::ranges::all_of(clause.body, [](const front::Goal& goal) {
      return goal.kind == front::Goal::Kind::Unify && goal.args[0].args.empty() && goal.args[1].args.empty();
    });
  };
  const auto is_cheap = [](const passes::Test& test) { return test.kind < passes::Test::Kind::Divisor; };
  // In a tree of calls most are leaves, and a function pays for saving registers before it knows that.
  const bool pays = !version.is_general() && analysis.preference.recurses_deeply && analysis.allowance > 1 &&
                    analysis.tree.decisions.size() <= kMostDecisions && !analysis.tree.is_timing_dependent &&
                    std::ranges::all_of(analysis.selection.tests, is_cheap) &&
                    std::ranges::any_of(program_.predicates[version.predicate].clauses, is_base_case);
  if (!pays) return versions_[version.function];
  const Version*& known = peeled_[&version];
  if (known == nullptr)
    known =
        &versions_.emplace_back(Version{versions_.size(), version.predicate, version.convention, &version});
  return *known;
}

ir::Operand UnitBuilder::reference(const front::Name& name, std::size_t caller, front::Position position,
                                   image::Items expression) {
  const auto [entry, is_new] =
      references_.try_emplace({name, caller, position.line, position.column, expression}, slots_);
  if (is_new) {
    const image::Place place{program_.predicates[caller].file, position.line, position.column};
    image_.references.push_back({slots_++, name, place, caller, std::move(expression)});
  }
  return {ir::Operand::Kind::Slot, entry->second};
}

ir::Operand UnitBuilder::constant(image::Items items) {
  const auto [entry, is_new] = constants_.try_emplace(items, slots_);
  if (is_new) image_.constants.push_back({slots_++, std::move(items)});
  return {ir::Operand::Kind::Slot, entry->second};
}

}  // namespace kl1::lower
