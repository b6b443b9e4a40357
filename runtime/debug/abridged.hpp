// Terms as the tracer shows them.
#pragma once

#include <string>

#include "kl1/node.hpp"

namespace kl1::debug {

struct Abridgement {
  std::size_t depth;
  std::size_t length;
  bool shows_waiters = false;
};

/// As `f(a,g(..),[1,2,..])`. The term may be a goal record.
std::string abridged(Heap& heap, Term term, const Abridgement& limits);

}  // namespace kl1::debug
