// reach.kl1 on one thread: a search by levels, with a hash map for the vertices that have been seen.
#include <tsl/robin_map.h>

#include <cstdint>
#include <cstdio>
#include <utility>
#include <vector>

int main() {
  tsl::robin_map<std::int64_t, std::int64_t> seen;
  std::vector<std::int64_t> next;
  const auto visit = [&](std::int64_t vertex) {
    if (seen.insert_or_assign(vertex, 1).second) next.push_back(vertex);
  };
  for (std::int64_t vertex = 0; vertex < 1024; ++vertex) visit(vertex);
  long count = 0;
  while (!next.empty()) {
    for (const std::int64_t vertex : std::exchange(next, {})) {
      ++count;
      for (std::int64_t edge = 4; edge > 0; --edge)
        visit((((vertex * 4 + edge) * 2654435761) >> 7) % 3000017);
    }
  }
  std::printf("%ld\n", count);
}
