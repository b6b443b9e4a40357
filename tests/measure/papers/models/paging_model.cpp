// The faults of each policy on twenty random traces, as CSV: records, frames, mtsra, lru, Belady, fifo.
#include <iostream>
#include <string>

#include "call_traces.hpp"

int main() {
  using namespace kl1::paging;
  const std::map<std::string, Calls> kinds{
      {"aligned", {}},
      {"straddling", {.smallest_record = 2, .largest_record = 15}},
      {"straddling and dropped", {.smallest_record = 2, .largest_record = 15, .pops_each_word = false}}};
  for (const auto& [name, calls] : kinds) {
    for (const std::size_t frames : {2, 3, 8}) {
      for (unsigned seed = 1; seed <= 20; ++seed) {
        const std::vector<Page> trace = calls.trace(seed);
        std::cout << name << ',' << frames << ',' << faults(Policy::Mtsra, frames, trace) << ','
                  << faults(Policy::Lru, frames, trace) << ',' << fewest_faults(frames, trace) << ','
                  << faults(Policy::Fifo, frames, trace) << '\n';
      }
    }
  }
}
