// How a new atom is matched against the rules, for the interpreter and the translator alike.
//
// Each atom of an antecedent is a trigger. When a new atom matches it, the other atoms are looked up one by
// one, by the parts of them that are known by then. Atoms to the left of the trigger must be older than the
// new one, so each combination of atoms is found exactly once.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "ground/rules.hpp"

namespace mgtp::ground {

/// A test, or else a lookup.
struct Step {
  std::optional<Guard> guard;
  const Term* atom = nullptr;
  std::size_t shape = 0;
  Terms key;
  bool must_be_older = false;
};

struct Trigger {
  const Rule* rule = nullptr;
  const Term* atom = nullptr;
  std::vector<Step> steps;
};

/// A way of filing atoms.
struct Shape {
  static constexpr std::int64_t kIgnored = -1;

  /// Its variables 0, 1 and so on make the key, and kIgnored stands for anything.
  Term skeleton;
  bool is_looked_up = false;
  std::map<Terms, std::vector<Trigger>> triggers;  ///< By key, which for them is ground.
};

struct Plan {
  std::vector<Shape> shapes;
  /// The shapes of each predicate, in the order in which they are served.
  std::map<Term, std::vector<std::size_t>> predicates;

  /// What a shape's hashes start from.
  static std::int64_t salt(std::size_t shape);
};

/// The rules must outlive the plan.
Plan make_plan(const Rules& rules);

/// For interpreter.kl1, which describes the form.
Term encode(const Plan& plan);

/// The KL1 module `compiled`, whose match/3 does for all but `rules.start` what the interpreter's does.
std::string translate(const Plan& plan, const Rules& rules);

}  // namespace mgtp::ground
