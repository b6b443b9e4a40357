// nrev.kl1 in C++.
#include <cstdio>

#include "cells.hpp"

namespace {

Word reverse(Arena& arena, Word list) {
  if (!is_list(list)) return kNil;
  const Word rest = reverse(arena, tail(list));
  return arena.append(rest, arena.cons(head(list), kNil));
}

}  // namespace

int main() {
  // Two reversals fit, so the list being read is never overwritten.
  Arena arena(std::size_t{1} << 19);
  Word list = kNil;
  for (Word element = 500; element > 0; --element) list = arena.cons(element, list);
  Word sum = 0;
  for (int round = 0; round < 4000; ++round) {
    list = reverse(arena, list);
    sum += head(list);
  }
  std::printf("%lu\n", sum);
}
