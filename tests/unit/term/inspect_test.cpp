// Comparing, hashing and printing, on ordinary, unbound, shared and cyclic terms.
#include "kl1/inspect.hpp"

#include <gmock/gmock.h>

#include <array>

#include "kl1/sequences.hpp"
#include "unit/test_heap.hpp"

namespace kl1 {
namespace {

class Inspect : public testing::Test {
 protected:
  Term f(std::initializer_list<Term> arguments) { return heap_.compound(Atom::named("f"), arguments); }

  /// X = f(X, X), with `period` structures in the cycle.
  Term cycle(int period) {
    const Term start = heap_.variable();
    Term term = start;
    for (int level = 0; level < period; ++level) term = f({term, term});
    test_.bind(start, term);
    return term;
  }

  std::int64_t order(Term left, Term right) {
    std::int64_t result = 0;
    EXPECT_TRUE(compare(heap_, left, right, result).is_done());
    return result;
  }

  std::uint64_t hash_of(Term term) {
    std::uint64_t result = 0;
    EXPECT_TRUE(hash(heap_, term, result).is_done());
    return result;
  }

  TestHeap test_;
  Heap& heap_ = test_.heap;
  Term one_ = Term::integer(1);
};

TEST_F(Inspect, OrdersTypesThenNamesThenParts) {
  const Term last = Term::atom("zebra");
  const std::array ascending{Term::integer(-1),
                             one_,
                             Term::nil(),
                             Term::atom("Aardvark"),
                             last,
                             heap_.cons(one_, last),
                             f({last}),
                             f({one_, one_}),
                             heap_.compound(Atom::named("g"), {one_}),
                             make_vector(heap_, {}),
                             make_vector_of_size(heap_, 40),
                             make_vector(heap_, {one_}),
                             make_vector(heap_, {one_, one_}),
                             make_string(heap_, "a"),
                             make_string(heap_, "ab"),
                             make_string(heap_, "\xff"),
                             heap_.real(-2),
                             heap_.real(0.5)};
  for (std::size_t low = 0; low < ascending.size(); ++low) {
    EXPECT_EQ(order(ascending[low], ascending[low]), 0);
    for (std::size_t high = low + 1; high < ascending.size(); ++high) {
      EXPECT_LT(order(ascending[low], ascending[high]), 0) << low << " " << high;
      EXPECT_GT(order(ascending[high], ascending[low]), 0) << low << " " << high;
    }
  }
}

TEST_F(Inspect, WaitsOnlyForWhatDecides) {
  const Term variable = heap_.variable();
  std::int64_t result = 0;
  bool same = true;
  EXPECT_EQ(compare(heap_, f({variable, one_}), f({one_, Term()}), result).awaited(), variable);
  EXPECT_LT(order(f({Term(), variable}), f({one_, variable})), 0);
  EXPECT_EQ(match(heap_, f({variable, one_}), f({one_, one_}), same).awaited(), variable);
  EXPECT_TRUE(match(heap_, f({variable, one_}), f({one_, Term()}), same).is_done());
  EXPECT_FALSE(same);
}

TEST_F(Inspect, EqualCyclesAreEqualHoweverFolded) {
  const Term short_cycle = cycle(3);
  const Term long_cycle = cycle(7);
  bool same = false;
  EXPECT_TRUE(match(heap_, short_cycle, long_cycle, same).is_done());
  EXPECT_TRUE(same);
  EXPECT_EQ(order(short_cycle, long_cycle), 0);
  EXPECT_EQ(hash_of(short_cycle), hash_of(long_cycle));
  EXPECT_TRUE(check_ground(heap_, long_cycle).is_done());
  EXPECT_TRUE(is_cyclic(heap_, long_cycle));
  EXPECT_THAT(print_text(heap_, long_cycle), testing::HasSubstr("..."));
}

TEST_F(Inspect, SharingIsNeitherACycleNorExponential) {
  Term left = one_;
  Term right = one_;
  for (int level = 0; level < 100; ++level) {
    left = f({left, left});
    right = f({right, right});
  }
  EXPECT_FALSE(is_cyclic(heap_, left));
  EXPECT_EQ(order(left, right), 0);
  EXPECT_LT(describe(heap_, left).size(), 300U);
}

TEST_F(Inspect, AReportKeepsToOneLine) {
  EXPECT_EQ(describe(heap_, f({Term::atom("a\nb"), make_string(heap_, "c\nd"), heap_.real(2)})),
            "f('a?b',\"c\\nd\",2.0)");
}

}  // namespace
}  // namespace kl1
