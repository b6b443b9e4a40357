// queens.kl1 in C++.
#include <cstdio>

#include "cells.hpp"

namespace {

long place(Arena& arena, Word columns, Word skipped, Word board);

long try_column(Arena& arena, Word column, Word columns, Word skipped, Word board) {
  Word distance = 1;
  for (Word queens = board; is_list(queens); queens = tail(queens), ++distance) {
    if (column == head(queens) + distance || column == head(queens) - distance) return 0;
  }
  Word* const mark = arena.mark();
  const Word free = arena.append(columns, skipped);
  const long count = place(arena, free, kNil, arena.cons(column, board));
  arena.release(mark);
  return count;
}

long place(Arena& arena, Word columns, Word skipped, Word board) {
  if (!is_list(columns)) return is_list(skipped) ? 0 : 1;
  const long here = try_column(arena, head(columns), tail(columns), skipped, board);
  return here + place(arena, tail(columns), arena.cons(head(columns), skipped), board);
}

}  // namespace

int main() {
  Arena arena(std::size_t{1} << 16);
  Word columns = kNil;
  for (Word column = 1; column <= 13; ++column) columns = arena.cons(column, columns);
  std::printf("%ld\n", place(arena, columns, kNil, kNil));
}
