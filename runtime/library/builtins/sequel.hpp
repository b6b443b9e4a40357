// The rest of a built-in call that has started some work. It runs once the work's result is ground, and its
// errors and its waiting are reported as the call's.
#pragma once

#include "kl1/node.hpp"

namespace kl1 {

/// Gets the call's arguments and then the result. It may throw Fault.
using Sequel = void (*)(const Call& call);

/// For an operation of three arguments. The goal runs after those that are already scheduled.
void finish_later(const Call& call, Term result, Sequel sequel);

}  // namespace kl1
