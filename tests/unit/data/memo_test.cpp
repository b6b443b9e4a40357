// The memo template: what each policy gives up, locked entries, and threads.
#include "kl1/memo.hpp"

#include <gtest/gtest.h>

#include <latch>
#include <set>
#include <string>
#include <thread>

namespace kl1::memo {
namespace {

using Texts = Cache<int, std::string>;
constexpr std::array kPolicies{Policy::Lru, Policy::Frq, Policy::Cwc, Policy::Rnd};

/// Too long to fit inside a string, so that the sanitizers see its life.
std::string spell(int key) { return std::string(32, 'x') + std::to_string(key); }

std::set<int> held_after(Policy policy, const std::vector<int>& keys) {
  Texts cache({.size = 3, .slots = 1, .policy = policy});
  for (const int key : keys) cache.get(key, spell);
  std::set<int> held;
  for (const int key : keys) {
    if (cache.find(key)) held.insert(key);
  }
  return held;
}

TEST(Memo, EachPolicyGivesUpItsOwnVictim) {
  const std::vector keys{1, 2, 3, 2, 2, 2, 1, 1, 3, 4};
  EXPECT_EQ(held_after(Policy::Lru, keys), (std::set{1, 3, 4}));
  EXPECT_EQ(held_after(Policy::Frq, keys), (std::set{1, 2, 4}));
  EXPECT_EQ(held_after(Policy::Cwc, keys), (std::set{2, 3, 4}));
  EXPECT_EQ(held_after(Policy::Rnd, keys).size(), 3);
}

TEST(Memo, WhatWasOncePopularGoesInTheEnd) {
  std::vector<int> keys(500, 1);
  for (int count = 0; count < 2000; ++count) keys.push_back(2 + count / 2 % 4);
  EXPECT_FALSE(held_after(Policy::Frq, keys).contains(1));
}

TEST(Memo, HoldsExactlyItsSize) {
  for (const std::size_t slots : {0, 1, 7, 1000}) {
    Texts cache({.size = 100, .slots = slots});
    for (int key = 0; key < 5000; ++key) cache.get(key, spell);
    EXPECT_EQ(cache.counts().entries, 100) << slots;
  }
  EXPECT_THROW(Texts({.size = 0}), std::invalid_argument);
}

TEST(Memo, ALockedEntryIsNotReplaced) {
  for (const Policy policy : kPolicies) {
    Texts cache({.size = 1, .policy = policy});
    Texts::Locked locked = cache.get_locked(1, spell);
    EXPECT_EQ(cache.get(2, spell), spell(2));
    EXPECT_EQ(cache.find(1), spell(1));
    locked.reset();
    cache.get(2, spell);
    EXPECT_EQ(cache.find(1), std::nullopt);
  }
}

TEST(Memo, AComputationMayUseTheCacheOrThrow) {
  Cache<int, long> cache({.slots = 1});
  const std::function<long(int)> fibonacci = [&](int n) -> long {
    return n < 2 ? n : cache.get(n - 1, fibonacci) + cache.get(n - 2, fibonacci);
  };
  EXPECT_EQ(cache.get(80, fibonacci), 23416728348467685);
  EXPECT_THROW(cache.get(-1, [](int) -> long { throw std::range_error("no"); }), std::range_error);
  EXPECT_EQ(cache.counts().entries, 81);
}

TEST(Memo, ThreadsThatMissTogetherGetOneValue) {
  Cache<int, int> cache;
  std::latch both_computing(2);
  const auto get = [&](int own) {
    return cache.get(0, [&](int) {
      both_computing.arrive_and_wait();
      return own;
    });
  };
  int theirs = 0;
  std::thread other([&] { theirs = get(1); });
  const int ours = get(2);
  other.join();
  EXPECT_EQ(ours, theirs);
  EXPECT_EQ(cache.counts().entries, 1);
}

TEST(Memo, ThreadsGetTheRightValuesWhileEntriesAreReplaced) {
  constexpr int kCalls = 5000;
  for (const Policy policy : kPolicies) {
    Texts cache({.size = 16, .slots = 4, .policy = policy});
    const auto work = [&cache](unsigned seed) {
      std::minstd_rand random(seed);
      for (int count = 0; count < kCalls; ++count) {
        const auto key = static_cast<int>(random() % 40);
        ASSERT_EQ(count % 2 == 0 ? cache.get(key, spell) : *cache.get_locked(key, spell), spell(key));
      }
    };
    {
      const std::array threads{std::jthread(work, 1), std::jthread(work, 2), std::jthread(work, 3)};
    }
    EXPECT_EQ(cache.counts().hits + cache.counts().misses, 3 * kCalls);
    EXPECT_GT(cache.counts().hits, kCalls / 2);
  }
}

TEST(Memo, TheFormula) {
  const Profile profile{
      .serial = 10, .parallel = 100, .calls = 100, .compute = 9, .lookup = 1, .update = 1, .miss_rate = 0.2};
  EXPECT_DOUBLE_EQ(profile.gain(), 1010.0 / 410);
  EXPECT_DOUBLE_EQ(profile.gain(4, 20), 260.0 / 130);
}

}  // namespace
}  // namespace kl1::memo
