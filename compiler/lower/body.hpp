// Lowers the body of a clause that has committed.
#pragma once

#include <optional>
#include <vector>

#include "lower/terms.hpp"

namespace kl1::lower {

/// The function that a body is in.
struct Frame {
  /// For each argument its local: a term, a float or the address of a hole. A result has none.
  std::vector<Operand> arguments;
  BlockId loop = 0;  ///< Where the function starts again, with new arguments.
};

/// What a body does that must wait if the node is interrupted.
struct Effects {
  std::int64_t peeled_calls = 0;
  bool calls = false;  ///< Makes a native call to KL1 code.
  bool loops = false;
  bool binds = false;  ///< Does something that other goals can see.
};

/// A variable's start: a value from the head or guard, an output of the function, or neither.
struct Origin {
  std::optional<Datum> value;
  std::optional<std::size_t> output;
};

/// Adds the body to the current block, and ends the function.
Effects lower_body(TermBuilder& builder, const Frame& frame, const front::Clause& clause,
                   const std::vector<Origin>& origins);

/// Calls a version with an operand for each of the predicate's arguments, and gives its result if it has one.
Operand lower_call(TermBuilder& builder, const Version& callee, const std::vector<Operand>& arguments);

}  // namespace kl1::lower
