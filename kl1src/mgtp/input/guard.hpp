// The tests between {{ and }} in MGTP's clauses.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/term.hpp"

namespace mgtp {

/// A KL1 guard test, which can run once its inputs have values. Its results must match its outputs.
struct Guard {
  enum class Domain : std::uint8_t { Term, Integer, Float };

  std::string name;
  Domain domain = Domain::Term;  ///< Unless it is Term, the inputs are expressions.
  Terms inputs;
  Terms outputs;

  /// Nothing if the goal is no test that the prover knows.
  static std::optional<Guard> from_goal(const Term& goal);
  /// The tests' names.
  static std::vector<std::string_view> names();

  [[nodiscard]] Term goal() const;
  /// A part of an expression that cannot be evaluated, or null.
  [[nodiscard]] const Term* bad_operand() const;
  /// Whether the test can run. An equation that can only run the other way is turned round.
  bool prepare(const Variables& known);
};

/// Moves the guards that can run from `waiting` to the result, and adds their outputs to `known`.
std::vector<Guard> take_ready(std::vector<Guard>& waiting, Variables& known);

}  // namespace mgtp
