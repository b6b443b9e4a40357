// The pages that a random run of calls and returns touches, and the faults that they cause.
#pragma once

#include <algorithm>
#include <map>
#include <random>
#include <utility>

#include "paging/pager.hpp"

namespace kl1::paging {

struct Calls {
  std::size_t page = 16;  ///< Words.
  std::size_t smallest_record = 4;
  std::size_t largest_record = 4;
  bool pops_each_word = true;  ///< If not, a return touches nothing.
  std::size_t count = 20'000;

  /// Between calls and returns, the top record is read at random.
  [[nodiscard]] std::vector<Page> trace(unsigned seed) const {
    std::mt19937 random(seed);
    std::vector<Page> pages;
    std::vector<std::size_t> records;
    std::size_t top = 0;
    for (std::size_t step = 0; step < count; ++step) {
      if (records.empty() || random() % 2 == 0) {
        records.push_back(top);
        const std::size_t size = smallest_record + random() % (largest_record - smallest_record + 1);
        for (; top < records.back() + size; ++top) pages.push_back(top / page);
      } else {
        while (pops_each_word && top > records.back()) pages.push_back(--top / page);
        top = records.back();
        records.pop_back();
      }
      for (std::size_t reads = records.empty() ? 0 : random() % 4; reads > 0; --reads)
        pages.push_back((records.back() + random() % (top - records.back())) / page);
    }
    return pages;
  }
};

inline std::size_t faults(Policy policy, std::size_t frames, const std::vector<Page>& trace) {
  const std::unique_ptr<Pager> pager = Pager::make(policy, frames);
  std::size_t count = 0;
  for (std::size_t time = 0; time < trace.size();) {
    const Access access = pager->touch(trace[time]);
    count += access.is_fault ? 1 : 0;
    time += access.page == trace[time] ? 1 : 0;
  }
  return count;
}

/// Belady's algorithm, which replaces the page that will be wanted last.
inline std::size_t fewest_faults(std::size_t frames, const std::vector<Page>& trace) {
  std::vector<std::size_t> next_use(trace.size());
  std::vector<std::size_t> first_use(std::max(std::ranges::max(trace) + 1, frames), SIZE_MAX);
  for (std::size_t time = trace.size(); time-- > 0;)
    next_use[time] = std::exchange(first_use[trace[time]], time);
  std::map<Page, std::size_t> resident;
  for (Page page = 0; page < frames; ++page) resident[page] = first_use[page];
  std::size_t count = 0;
  for (std::size_t time = 0; time < trace.size(); ++time) {
    if (!resident.contains(trace[time])) {
      ++count;
      resident.erase(std::ranges::max_element(resident, {}, [](const auto& entry) { return entry.second; }));
    }
    resident[trace[time]] = next_use[time];
  }
  return count;
}

}  // namespace kl1::paging
