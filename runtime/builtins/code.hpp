// What the linker needs to make predicate constants and method calls.
#pragma once

#include "kl1/program.hpp"

namespace kl1 {

Term make_predicate_object(Heap& heap, const Predicate& predicate);

/// Runs the method that the calling Predicate is named after.
extern const Operation kMethodCall;

/// Program::target_of(), which ends the run if there is none.
const Predicate& late_target(Node& node, const Predicate& call);

}  // namespace kl1
