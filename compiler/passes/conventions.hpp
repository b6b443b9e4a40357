// Chooses each predicate's calling convention, by guessing which arguments are floats and which are outputs.
// A wrong guess costs speed, never meaning: a caller uses a convention only where it provably applies.
//
//   append([], Y, Z) :- Z = Y.                              append(Term, Term, Hole)
//   append([H|X], Y, Z) :- Z = [H|T], append(X, Y, T).
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "front/normal_form.hpp"

namespace kl1::passes {

/// How one argument is passed. Result and Hole are for a variable that only the caller knows, so that nobody
/// can be waiting for it. The callee gives its value, or a new unbound variable if it must stop before it has
/// one.
enum class Passing : std::uint8_t {
  Term,
  Float,   ///< A float, unboxed.
  Result,  ///< The function returns the value.
  Hole,    ///< The function stores the value at an address, so that a loop can fill the cell it last made.
};
using Convention = std::vector<Passing>;

/// Such as "(term, term, hole)".
std::string convention_text(const Convention& convention);

struct Preference {
  Convention convention;
  /// Whether a goal binds nothing but its outputs, so that no other goal runs until it returns. Its outputs
  /// can then be treated as private whenever nobody is waiting for them, and that is worth a test.
  bool runs_alone = false;
  bool is_recursive = false;
  bool recurses_deeply = false;  ///< Not only in its last calls.
  /// The unifications that seem to take a term apart, since nothing else gives their variables values.
  std::set<const front::Goal*> matches;
};

/// For each of the program's predicates. One whose choice of clause is timing dependent could tell that an
/// output, if it were also among its inputs, had been kept private.
std::vector<Preference> choose_conventions(const front::Program& program,
                                           const std::vector<bool>& is_timing_dependent);

}  // namespace kl1::passes
