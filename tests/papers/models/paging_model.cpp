// The faults of each policy on twenty random traces, as CSV: records, frames, mtsra, lru, Belady, fifo.
#include <iostream>

#include "call_traces.hpp"

int main() {
  using namespace kl1::paging;
  for (const Calls& calls : {Calls{}, Calls{.smallest_record = 2, .largest_record = 7}}) {
    for (const std::size_t frames : {2, 3, 4, 8}) {
      for (unsigned seed = 1; seed <= 20; ++seed) {
        const std::vector<Page> trace = calls.trace(seed);
        std::cout << (calls.smallest_record == calls.largest_record ? "aligned," : "straddling,") << frames
                  << ',' << faults(Policy::Mtsra, frames, trace) << ',' << faults(Policy::Lru, frames, trace)
                  << ',' << fewest_faults(frames, trace) << ',' << faults(Policy::Fifo, frames, trace)
                  << '\n';
      }
    }
  }
}
