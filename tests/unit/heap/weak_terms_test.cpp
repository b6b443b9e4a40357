// A weak slot follows its term for as long as something else keeps that.
#include "core/heap/weak_terms.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace kl1 {
namespace {

class WeakSlots : public ::testing::Test, public WeakTerms::Owner {
 protected:
  static constexpr Word kPrecious = 9;

  bool must_keep(Word key, Term /*term*/) override { return key == kPrecious; }
  void note_lost(Word key) override { lost_.push_back(key); }

  Term pair_of(std::int64_t number) { return heap_.cons(Term::integer(number), Term::nil()); }
  void collect(int times) {
    while (times-- > 0) heap_.collect([this](Tracer& tracer) { tracer.trace(root_); });
  }

  abi::Registers registers_{};
  Heap heap_{registers_, {}};
  WeakTerms weak_{heap_, *this};
  Term root_;
  std::vector<Word> lost_;
};

TEST_F(WeakSlots, AYoungTermThatNothingKeepsIsLostOnce) {
  const WeakTerms::Slot slot = weak_.add(pair_of(1), 5);
  collect(2);
  EXPECT_EQ(weak_.get(slot), std::nullopt);
  EXPECT_THAT(lost_, ::testing::ElementsAre(5));
}

TEST_F(WeakSlots, AnOldOneIsFollowedUntilAFullCollection) {
  root_ = pair_of(1);
  const WeakTerms::Slot slot = weak_.add(root_, 5);
  collect(3);
  ASSERT_FALSE(heap_.is_young(root_));
  EXPECT_EQ(weak_.get(slot), root_);
  root_ = Term();
  heap_.request_full_collection();
  collect(1);
  EXPECT_EQ(weak_.get(slot), std::nullopt);
}

TEST_F(WeakSlots, ABoundVariableStandsForItsValue) {
  const Term variable = heap_.variable();
  const WeakTerms::Slot slot = weak_.add(variable, 5);
  root_ = *variable.cells() = pair_of(1);
  collect(1);
  EXPECT_EQ(weak_.get(slot), root_);
}

TEST_F(WeakSlots, TheOwnerMayKeepATerm) {
  const WeakTerms::Slot slot = weak_.add(pair_of(7), kPrecious);
  collect(3);
  heap_.request_full_collection();
  collect(1);
  EXPECT_EQ(weak_.get(slot).value_or(pair_of(0)).head(), Term::integer(7));
}

}  // namespace
}  // namespace kl1
