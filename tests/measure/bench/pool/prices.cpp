// prices.kl1 on one thread, with the product's number as the key.
#include <tsl/robin_map.h>

#include <cstdint>
#include <cstdio>
#include <vector>

namespace {

struct Price {
  long cents;
  const char* currency;
};

}  // namespace

int main() {
  tsl::robin_map<std::int64_t, Price> catalogue;
  for (std::int64_t product = 0; product < 200'000; ++product) catalogue[product] = {product % 97, "eur"};
  long total = 0;
  std::vector<Price> answers;
  for (std::int64_t till = 0; till < 8; ++till) {
    std::int64_t seed = till + 1;
    for (int basket = 0; basket < 2500; ++basket) {
      answers.clear();
      for (int order = 0; order < 1000; ++order) {
        seed = seed * 48271 % 2147483647;
        answers.push_back(catalogue.at((seed >> 4) % 200'000 >> (seed & 15)));
      }
      for (const Price& price : answers) total += price.cents;
    }
  }
  std::printf("%ld\n", total);
}
