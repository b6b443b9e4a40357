// The pool's hash table agrees with std::map while it grows, shrinks and is emptied.
#include "data/pool/entry_table.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "kl1/sequences.hpp"
#include "unit/test_heap.hpp"

namespace kl1::pool {
namespace {

class Tables : public ::testing::Test {
 protected:
  /// One in three is long.
  KeyView key(int number) {
    if (test_.heap.wants_collection()) test_.collect();
    const Term term = number % 3 == 0 ? make_string(test_.heap, "a long key " + std::to_string(number))
                                      : Term::integer(number - 1);
    return maker_.make(test_.heap, term).value();
  }

  void toggle(int number, bool is_wanted) {
    const KeyView sought = key(number);
    auto& entry = table_.find(sought);
    ASSERT_EQ(!entry.is_vacant(), model_.contains(number)) << number;
    if (entry.is_vacant() && is_wanted) {
      table_.insert(entry, sought, model_[number] = static_cast<int>(random_()));
    } else if (!entry.is_vacant()) {
      ASSERT_EQ(entry.payload, model_[number]);
      if (is_wanted) return;
      table_.erase(entry);
      model_.erase(number);
    }
  }

  void expect_agreement() {
    std::size_t count = 0;
    table_.for_each([&count](const auto& /*entry*/) { ++count; });
    EXPECT_EQ(count, model_.size());
    EXPECT_EQ(table_.size(), model_.size());
    for (const auto& [number, value] : model_) ASSERT_NO_FATAL_FAILURE(toggle(number, true));
  }

  TestHeap test_;
  KeyMaker maker_;
  std::mt19937 random_;
  EntryTable<int> table_;
  std::map<int, int> model_;
};

TEST_F(Tables, AgreeWhileSmall) {
  for (int round = 0; round < 300; ++round) {
    for (int step = 0; step < 300; ++step)
      ASSERT_NO_FATAL_FAILURE(toggle(static_cast<int>(random_() % 100), random_() % 3 != 0));
    expect_agreement();
    table_.clear();
    model_.clear();
  }
}

TEST_F(Tables, AgreeWhenLargeAndGiveTheirMemoryBack) {
  constexpr int kKeys = 420'000;
  for (int number = 0; number < kKeys; ++number) ASSERT_NO_FATAL_FAILURE(toggle(number, true));
  expect_agreement();
  const std::size_t largest = table_.bytes();
  for (int number = 0; number < kKeys; ++number) ASSERT_NO_FATAL_FAILURE(toggle(number, number % 1000 == 0));
  expect_agreement();
  EXPECT_LT(table_.bytes(), largest / 50);
}

}  // namespace
}  // namespace kl1::pool
