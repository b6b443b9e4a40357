// Turns rows of tests into a decision graph that looks at each term once.
//
//   p([], _).                      switch A0:  []   -> commit 0
//   p([X|_], N) :- X < N | ...                 list -> switch A0.0: integer -> switch A1: integer ->
//   p([X|_], N) :- X >= N | ...                        A0.0 < A1 ? commit 1 : commit 2
//
// The first row that can commit does. A test that meets an unbound variable notes it and drops the rows that
// need it, and with them everything after the next `otherwise`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "passes/guards.hpp"

namespace kl1::passes {

using DecisionId = std::size_t;

struct Decision {
  enum class Kind : std::uint8_t {
    Stop,       ///< Suspend on what was noted, or fail.
    Commit,     ///< To commit `subject`.
    Switch,     ///< On the shape of the value `subject`: to the first case that covers it, else to `no`.
    Test,       ///< The test `subject`.
    Otherwise,  ///< Stop if a variable was noted, else go to `yes`.
  };
  Kind kind = Kind::Stop;
  std::size_t subject = 0;
  std::vector<std::pair<Shape, DecisionId>> cases;
  DecisionId yes = 0;
  DecisionId no = 0;
  DecisionId unbound = 0;
  bool may_have_noted = false;  ///< Some path here has met an unbound variable.
};

struct DecisionTree {
  static constexpr DecisionId kStop = 0;

  std::vector<Decision> decisions;
  DecisionId root = kStop;
  /// Whether the clause chosen can depend on an input's being late.
  bool is_timing_dependent = false;
};

DecisionTree decide(const Selection& selection);

/// Whether the test can meet an unbound variable.
bool can_wait(const Test& test);

}  // namespace kl1::passes
