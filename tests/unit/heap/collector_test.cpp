// What the collector keeps, and what it lets go.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>

#include "core/heap/policy.hpp"
#include "core/heap/verifier.hpp"
#include "kl1/error.hpp"
#include "kl1/inspect.hpp"
#include "kl1/object.hpp"
#include "kl1/sequences.hpp"
#include "unit/test_heap.hpp"

namespace kl1 {
namespace {

TEST(Collector, KeepsEveryKindOfTermAndItsSharing) {
  TestHeap test;
  Heap& heap = test.heap;
  const Term shared = heap.list(std::array{heap.real(1.5), make_string(heap, "twelve bytes")});
  const Term variable = heap.variable();
  const Held held = test.roots.hold(heap.compound(Atom::named("f"), {shared, shared, variable, variable}));
  for (const bool is_full : {false, false, false, true, false}) {
    test.collect(is_full);
    const Term term = test.roots.get(held);
    EXPECT_EQ(print_text(heap, term.argument(0)), "[1.500000,\"twelve bytes\"]");
    EXPECT_EQ(term.argument(0), term.argument(1));
    EXPECT_TRUE(term.argument(2).deref().is_variable());
    EXPECT_EQ(term.argument(2), term.argument(3));
  }
}

TEST(Collector, FindsYoungDataThroughAnOldVariable) {
  TestHeap test;
  const Held held = test.roots.hold(test.heap.variable());
  test.collect();
  test.collect();
  ASSERT_FALSE(test.heap.is_young(test.roots.get(held)));
  test.bind(test.roots.get(held), test.heap.cons(Term::integer(1), Term::nil()));
  for (int round = 0; round < 3; ++round) {
    test.collect();
    make_vector_of_size(test.heap, 100);
    EXPECT_EQ(print_text(test.heap, test.roots.get(held)), "[1]");
  }
}

TEST(Collector, RemembersABusySlotOnce) {
  TestHeap test;
  const Held held = test.roots.hold(test.heap.cons(Term(), Term()));
  test.collect();
  test.collect();
  for (int round = 0; round < 3; ++round) {
    for (int write = 0; write < 100; ++write)
      test.heap.write(test.roots.get(held).cells(), test.heap.real(write));
    test.collect();
    EXPECT_EQ(test.heap.remembered_slots(), 1U);
    EXPECT_EQ(test.roots.get(held).head().as_float(), 99);
  }
}

TEST(Collector, LetsALongStreamDieYoung) {
  TestHeap test;
  Held tail = test.roots.hold(test.heap.variable());
  for (int element = 0; element < 2'000'000; ++element) {
    const Term next = test.heap.variable();
    test.bind(test.roots.get(tail), test.heap.cons(Term::integer(element), next));
    test.roots.replace(tail, next);
    if (!test.heap.wants_collection()) continue;
    test.collect();
    ASSERT_LT(test.heap.used_words(), 10U);
  }
  EXPECT_GT(test.heap.collections(), 10U);
}

TEST(Collector, KeepsATailThatStandsStillYoungWhileStreamsAreExpected) {
  TestHeap test;
  test.heap.policy().expect_streams();
  const Held tail = test.roots.hold(test.heap.variable());
  const Held data = test.roots.hold(test.heap.cons(Term(), Term()));
  for (const bool is_full : {false, false, true, false}) test.collect(is_full);
  EXPECT_TRUE(test.heap.is_young(test.roots.get(tail)));
  EXPECT_FALSE(test.heap.is_young(test.roots.get(data)));
}

TEST(Collector, CopiesATermThatIsDeepOnTheLeft) {
  constexpr int kDepth = 1'000'000;
  TestHeap test;
  Term term = Term::nil();
  for (int level = 0; level < kDepth; ++level) term = test.heap.cons(term, test.heap.real(level));
  const Held held = test.roots.hold(term);
  test.collect(true);
  int depth = 0;
  for (term = test.roots.get(held); term.is_list(); term = term.head())
    ASSERT_EQ(term.tail().as_float(), kDepth - ++depth);
  EXPECT_EQ(depth, kDepth);
}

class Counted final : public Resource {
 public:
  Counted(Heap& heap, int& live) : Resource(heap), live_(++live) {}
  ~Counted() override { --live_; }
  Counted(const Counted&) = delete;
  Counted& operator=(const Counted&) = delete;

 private:
  int& live_;
};

TEST(Collector, DestroysAResourceOnceNothingButItselfRefersToIt) {
  int live = 0;
  TestHeap test;
  test.heap.adopt(std::make_unique<Counted>(test.heap, live));
  const Term handle = test.heap.adopt(std::make_unique<Counted>(test.heap, live));
  Resource& resource = Resource::of(handle);
  const Held itself = resource.terms().hold(handle);
  Held root = test.roots.hold(handle);
  for (const bool is_full : {false, false, true}) {
    test.collect(is_full);
    ASSERT_EQ(live, 1);
    EXPECT_EQ(resource.terms().get(itself), resource.handle());
    EXPECT_EQ(test.roots.get(root), resource.handle());
  }
  test.roots.take(root);
  test.collect(true);
  EXPECT_EQ(live, 0);
}

std::string verdict(TestHeap& test) {
  try {
    HeapVerifier::verify(test.heap, [](Tracer& /*tracer*/) {});
  } catch (const std::logic_error& error) {
    return error.what();
  }
  return "sound";
}

TEST(HeapVerifier, CatchesAMissingWriteBarrier) {
  TestHeap test;
  const Held held = test.roots.hold(test.heap.cons(Term(), Term()));
  test.collect();
  test.collect();
  Term* const cells = test.roots.get(held).cells();
  test.heap.write(cells, test.heap.real(1));
  EXPECT_EQ(verdict(test), "sound");
  cells[1] = test.heap.real(2);
  EXPECT_THAT(verdict(test), ::testing::HasSubstr("a write barrier is missing"));
}

TEST(HeapVerifier, CatchesATermThatWasKeptAcrossACollection) {
  TestHeap test;
  make_vector_of_size(test.heap, 100);
  const Term stale = test.heap.cons(Term(), Term());
  test.collect();
  if (HeapVerifier::is_wanted()) {
    EXPECT_EQ(stale.head().bits(), kPoison);
  }
  [[maybe_unused]] const Held held = test.roots.hold(test.heap.cons(stale, Term()));
  EXPECT_THAT(verdict(test), ::testing::HasSubstr("points into a space that has been collected"));
}

TEST(Collector, KeepsTheRootsOfStoresThatOutliveOthers) {
  TestHeap test;
  std::vector<std::unique_ptr<TermStore>> stores;
  std::vector<Held> held;
  for (std::size_t size = 0; size < 9; ++size) {
    stores.push_back(std::make_unique<TermStore>(test.heap));
    held.push_back(stores.back()->hold(make_vector_of_size(test.heap, 100 + size)));
  }
  for (const std::size_t gone : {2U, 8U, 0U, 7U}) stores[gone].reset();
  test.collect(true);
  test.collect(true);
  for (const std::size_t kept : {1U, 3U, 4U, 5U, 6U})
    EXPECT_EQ(vector_size(stores[kept]->get(held[kept])), 100 + kept);
  EXPECT_LT(test.heap.live_words(), 600U);
}

TEST(Collector, RefusesMoreLiveDataThanTheLimit) {
  TestHeap test({.largest = 1000});
  EXPECT_THROW(make_vector_of_size(test.heap, 1'000'000), Fault);
  [[maybe_unused]] const Held first = test.roots.hold(make_vector_of_size(test.heap, 600));
  test.collect(true);
  [[maybe_unused]] const Held second = test.roots.hold(make_vector_of_size(test.heap, 600));
  EXPECT_THROW(test.collect(true), Fault);
}

}  // namespace
}  // namespace kl1
