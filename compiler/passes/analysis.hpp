// Runs the passes in order, and gathers what they decide about each predicate for the lowering.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "front/normal_form.hpp"
#include "kl1/program.hpp"
#include "passes/conventions.hpp"
#include "passes/decision_tree.hpp"
#include "passes/guards.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::passes {

struct Analysis {
  Selection selection;
  DecisionTree tree;
  Preference preference;
  std::size_t allowance = 0;   ///< How many special versions it may have. With none, its code is kept short.
  std::size_t loop_depth = 0;  ///< A guess at how hot it is; see loop_depths().
  Mobility mobility = Mobility::Fixed;
};

/// One for each of the program's predicates, to whose clauses it refers. Reports the mistakes in guards and
/// arithmetic, and gives nothing if there are errors, even earlier ones.
std::optional<std::vector<Analysis>> analyse_predicates(const front::Program& program, bool optimise,
                                                        syntax::Diagnostics& diagnostics);

}  // namespace kl1::passes
