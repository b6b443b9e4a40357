// Runs the traced lowering of a program, for the tracer and the profiler.
//
// In that code a body makes no calls: it hands each goal to the node's tracer, which wraps it in a record
// with its Mark. The wrapper shows the ports around one reduction, and the goals that it has been handed run
// next.
#pragma once

#include "debug/console.hpp"

namespace kl1::debug {

/// Of a wrapper.
Mark mark_of(Goal& wrapper);

}  // namespace kl1::debug
