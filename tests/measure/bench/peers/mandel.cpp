// mandel.kl1 in C++.
#include <cstdio>

namespace {

int orbit(int steps, double cr, double ci) {
  double zr = 0;
  double zi = 0;
  for (double norm = 0; norm <= 4.0; --steps) {
    if (steps == 0) return 1;
    const double next = zr * zr - zi * zi + cr;
    zi = 2.0 * zr * zi + ci;
    zr = next;
    norm = zr * zr + zi * zi;
  }
  return 0;
}

}  // namespace

int main() {
  constexpr int kSize = 400;
  int inside = 0;
  for (int y = 0; y < kSize; ++y) {
    for (int x = 0; x < kSize; ++x) inside += orbit(100, 2.0 * x / kSize - 1.5, 2.0 * y / kSize - 1.0);
  }
  std::printf("%d\n", inside);
}
