// A heap on its own, for tests of what lives in one.
#pragma once

#include "kl1/heap.hpp"

namespace kl1 {

struct TestHeap {
  explicit TestHeap(const HeapOptions& options = {.largest = 1 << 24}) : heap(registers, options) {}

  void collect(bool is_full = false) {
    if (is_full) heap.request_full_collection();
    heap.collect([](Tracer& /*tracer*/) {});
  }
  void bind(Term variable, Term value) { heap.write(variable.deref().cells(), value); }

  abi::Registers registers{};
  Heap heap;
  TermStore roots{heap};
};

}  // namespace kl1
