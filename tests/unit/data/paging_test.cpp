// Page replacement: the sliding run beside LRU and Belady's algorithm.
#include <gtest/gtest.h>

#include "measure/papers/models/call_traces.hpp"

namespace kl1::paging {
namespace {

TEST(Paging, WithoutStraddlingItFaultsAsLruAndBeladyDo) {
  for (unsigned seed = 1; seed <= 10; ++seed) {
    const std::vector<Page> trace = Calls{.count = 3000}.trace(seed);
    for (const std::size_t frames : {1, 2, 3, 5}) {
      const std::unique_ptr<Pager> run = Pager::make(Policy::Mtsra, frames);
      const std::unique_ptr<Pager> lru = Pager::make(Policy::Lru, frames);
      for (const Page page : trace) ASSERT_EQ(run->touch(page).is_fault, lru->touch(page).is_fault);
      EXPECT_GT(fewest_faults(frames, trace), 0);
      EXPECT_EQ(faults(Policy::Mtsra, frames, trace), fewest_faults(frames, trace));
    }
  }
}

TEST(Paging, BeladysOwnExample) {
  const std::vector<Page> trace{11, 12, 13, 14, 11, 12, 15, 11, 12, 13, 14, 15};
  EXPECT_EQ(faults(Policy::Fifo, 3, trace), 9);
  EXPECT_EQ(faults(Policy::Fifo, 4, trace), 10);
  EXPECT_EQ(faults(Policy::Lru, 3, trace), 10);
  EXPECT_EQ(fewest_faults(3, trace), 7);
}

TEST(Paging, LooksThatFitTheFramesDoNotThrash) {
  std::vector<Page> trace{50};
  for (int count = 0; count < 100; ++count) trace.insert(trace.end(), {47, 50});
  EXPECT_EQ(faults(Policy::Mtsra, 4, trace), 4);
  EXPECT_EQ(faults(Policy::Mtsra, 3, trace), trace.size());
}

TEST(Paging, ADeepLookEmptiesJustTheFramesInUse) {
  const std::unique_ptr<Pager> pager = Pager::make(Policy::Mtsra, 8);
  pager->touch(8);
  const Access first = pager->touch(100);
  EXPECT_EQ(first.also_emptied, 7);
  EXPECT_EQ(pager->touch(101).frame, (first.frame + 1) % 8);
  const Access below = pager->touch(99);
  const Access second = pager->touch(0);
  EXPECT_EQ(second.frame, below.frame);
  EXPECT_EQ(second.also_emptied, 2);
}

TEST(Paging, TheResidentPagesAreOneRunAndKeepTheirFrames) {
  std::vector<Page> trace = Calls{.smallest_record = 2, .largest_record = 7, .count = 3000}.trace(1);
  for (std::size_t time = 0; time < trace.size(); time += 97) trace[time] /= 3;  // Deep looks.
  for (const std::size_t frames : {1, 2, 3, 8}) {
    const std::unique_ptr<Pager> pager = Pager::make(Policy::Mtsra, frames);
    std::vector<Page> contents = pager->resident();
    for (const Page page : trace) {
      Access access{.page = page + 1};
      while (access.page != page) {
        access = pager->touch(page);
        if (access.is_fault) contents.at(access.frame) = access.page;
      }
      ASSERT_EQ(contents.at(access.frame), page);
      const std::vector<Page> resident = pager->resident();
      ASSERT_LE(resident.size(), frames);
      ASSERT_EQ(resident.back() - resident.front() + 1, resident.size());
      for (const Page each : resident) ASSERT_GT(std::ranges::count(contents, each), 0);
    }
  }
}

}  // namespace
}  // namespace kl1::paging
