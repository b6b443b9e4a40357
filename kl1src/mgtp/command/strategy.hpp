// Chooses how a problem is attempted, and prepares the rules for that.
#pragma once

#include <deque>

#include "command/options.hpp"
#include "ground/plan.hpp"
#include "horn/rules.hpp"

namespace mgtp {

struct Strategy {
  /// Throws Refusal if the options ask for an engine that cannot take the problem.
  Strategy(Problem& problem, const Options& options);
  Strategy(const Strategy&) = delete;
  Strategy& operator=(const Strategy&) = delete;

  Terms attempts;  ///< As main.kl1 describes them.

  ground::Rules ground_rules;
  ground::Plan plan;  ///< Empty if the ground engine is not used.
  horn::Signature signature;
  std::deque<horn::Rules> horn_rules;

 private:
  void add(std::int64_t share, Term attempt);
  void add_horn(std::int64_t share, horn::Rules rules, bool is_complete);
};

}  // namespace mgtp
