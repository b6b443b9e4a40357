// Vectors and strings agree with plain arrays, in every version, across collections.
#include "kl1/sequences.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <vector>

#include "unit/objects/both_kinds.hpp"
#include "unit/test_heap.hpp"

namespace kl1 {
namespace {

template <class Kind>
void agree_with_model() {
  TestHeap test({.first = 4096, .largest = 1 << 22});
  const std::size_t size = *rc::gen::element<std::size_t>(1, 16, 17, 64, 65, 400);
  std::vector<std::pair<Held, Model>> versions{{test.roots.hold(Kind::make(test.heap, size)), Model(size)}};
  for (int step = 0; step < 150; ++step) {
    // Mostly the newest version, as programs do.
    const auto& [held, model] = versions[below(3) > 0 ? versions.size() - 1 : below(versions.size())];
    const Term version = test.roots.get(held);
    const std::size_t index = below(size);
    RC_ASSERT(Kind::size(version) == size);
    if (const int action = below(20); action < 10) {
      Model next = model;
      next[index] = below(256);
      versions.emplace_back(test.roots.hold(Kind::set(test.heap, version, index, next[index])), next);
    } else if (action < 17) {
      RC_ASSERT(Kind::get(test.heap, version, index) == model[index]);
    } else if (action == 17) {
      RC_ASSERT(Kind::all(test.heap, version) == model);
    } else {
      test.collect(below(4) == 0);
    }
  }
  for (const auto& [held, model] : versions) RC_ASSERT(Kind::all(test.heap, test.roots.get(held)) == model);
}

TEST(Sequences, VectorsAgreeWithAModel) { EXPECT_TRUE(rc::check(agree_with_model<Vectors>)); }

TEST(Sequences, StringsAgreeWithAModel) { EXPECT_TRUE(rc::check(agree_with_model<Strings>)); }

TEST(Sequences, BacktrackingAndAlternatingTakeConstantSpacePerStep) {
  constexpr std::size_t kSize = 10000;
  constexpr std::size_t kSteps = 20000;
  TestHeap test;
  Heap& heap = test.heap;
  const Term start = make_vector_of_size(heap, kSize);
  Term left = start;
  Term right = start;
  for (std::size_t step = 0; step < kSteps; ++step)
    vector_with_element(heap, start, step % kSize, Term::integer(1));
  for (std::size_t step = 0; step < kSteps; ++step) {
    left = vector_with_element(heap, left, step % kSize, Term::integer(2));
    right = vector_with_element(heap, right, step % kSize, Term::integer(3));
  }
  EXPECT_LT(heap.used_words(), 30 * kSteps);
  EXPECT_EQ(vector_element(heap, start, 7), Term::integer(0));
  EXPECT_EQ(vector_element(heap, left, 7), Term::integer(2));
  EXPECT_EQ(vector_element(heap, right, 7), Term::integer(3));
}

TEST(Sequences, AConstantIsNeverChanged) {
  TestHeap constants;
  TestHeap test;
  const Term constant = make_vector_of_size(constants.heap, 100);
  const std::vector<Term> before(constant.cells(), constant.cells() + 4);
  const Term updated = vector_with_element(test.heap, constant, 5, Term::integer(9));
  EXPECT_EQ(vector_element(test.heap, updated, 5), Term::integer(9));
  EXPECT_EQ(vector_element(test.heap, constant, 5), Term::integer(0));
  EXPECT_TRUE(std::ranges::equal(before, std::span(constant.cells(), 4)));
}

}  // namespace
}  // namespace kl1
