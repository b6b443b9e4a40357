// An export lives exactly as long as some weight is out.
#include "network/export_table.hpp"

#include <gtest/gtest.h>

namespace kl1 {
namespace {

class Exports : public ::testing::Test {
 protected:
  abi::Registers registers_{};
  Heap heap_{registers_, {}};
  ExportTable table_{heap_};
  ExportId id_ = table_.add(heap_.cons(Term::integer(7), Term::nil()));
};

TEST_F(Exports, AnEntrySurvivesCollectionUntilItsLastWeightReturns) {
  EXPECT_FALSE(table_.adjust(id_, 0, 1 - kFullWeight));
  heap_.collect([](Tracer&) {});
  EXPECT_EQ(table_.get(id_).head(), Term::integer(7));
  EXPECT_TRUE(table_.adjust(id_, 0, -1));
  EXPECT_EQ(table_.size(), 0U);
  EXPECT_THROW(static_cast<void>(table_.get(id_)), Fault);
}

TEST_F(Exports, MintedWeightMayReturnBeforeTheOwnerHearsOfIt) {
  EXPECT_FALSE(table_.adjust(id_, 0, 1 - kFullWeight));
  EXPECT_FALSE(table_.adjust(id_, 1, -1));  // One total for all generations would now be zero.
  EXPECT_FALSE(table_.adjust(id_, 1, kFullWeight));
  EXPECT_FALSE(table_.adjust(id_, 0, -1));
  EXPECT_TRUE(table_.adjust(id_, 1, 1 - kFullWeight));
}

TEST_F(Exports, ANumberIsNotGivenOutAgain) {
  EXPECT_TRUE(table_.adjust(id_, 0, -kFullWeight));
  EXPECT_NE(table_.add(Term::nil()), id_);
  EXPECT_THROW(static_cast<void>(table_.get(id_)), Fault);
}

TEST_F(Exports, AUseAfterAnAuditIsNoticed) {
  EXPECT_EQ(table_.audit(id_).at(0).second, kFullWeight);
  EXPECT_TRUE(table_.is_unused_since_audit(id_));
  static_cast<void>(table_.get(id_));
  EXPECT_FALSE(table_.is_unused_since_audit(id_));
}

TEST_F(Exports, ANumberThatWasNeverGivenOutIsRefused) {
  EXPECT_THROW(table_.adjust(ExportId{99}, 0, -1), Fault);
}

}  // namespace
}  // namespace kl1
