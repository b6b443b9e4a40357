// tak.kl1 in C++.
#include <cstdio>

namespace {

long tak(long x, long y, long z) {
  return x <= y ? z : tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y));
}

}  // namespace

int main() {
  const volatile long first = 33;
  std::printf("%ld\n", tak(first, 22, 11));
}
