// Long vectors and strings, which share their parts: they agree with plain arrays, and are seldom copied.
#include <gtest/gtest.h>

#include <random>

#include "kl1/inspect.hpp"
#include "library/builtins/sequence_helpers.hpp"
#include "unit/objects/both_kinds.hpp"
#include "unit/test_heap.hpp"

namespace kl1 {
namespace {

/// Does random things to random versions, and the same to a model of each.
template <class Kind>
class RandomUse {
 public:
  explicit RandomUse(unsigned seed) : random_(seed) {
    const std::size_t size = (seed % 2 == 0 ? 300 : 1500) * Kind::kPerWord;
    keep(Kind::make(heap_, size), Model(size));
  }

  void step() {
    current_ = pick(3) == 0 ? pick(versions_.size()) : current_;
    const Model model = versions_[current_].second;
    ASSERT_EQ(Kind::size(term(current_)), model.size());
    switch (model.empty() ? 0 : pick(10)) {
      case 0: return join(model);
      case 1: return split(model);
      case 2: return test_.collect(pick(4) == 0);
      case 3: ASSERT_EQ(Kind::all(heap_, term(current_)), model); return;
      case 4:
      case 5:
      case 6: return update(model);
      default: return read(model);
    }
  }

  void check_all() {
    for (const auto& [held, model] : versions_) ASSERT_EQ(Kind::all(heap_, test_.roots.get(held)), model);
  }

 private:
  std::size_t pick(std::size_t end) { return random_() % end; }
  Term term(std::size_t version) { return test_.roots.get(versions_[version].first); }
  void keep(Term version, Model model) {
    current_ = versions_.size();
    versions_.emplace_back(test_.roots.hold(version), std::move(model));
  }

  void join(Model model) {
    const std::size_t other = pick(versions_.size());
    model.insert(model.end(), versions_[other].second.begin(), versions_[other].second.end());
    if (model.size() < 4000 * Kind::kPerWord) keep(joined(heap_, term(current_), term(other)), model);
  }

  void split(const Model& model) {
    const std::size_t at = pick(2) == 0 ? pick(model.size() + 1) : std::min(pick(20), model.size());
    const auto [lower, upper] = split_at(heap_, term(current_), at);
    keep(lower, {model.begin(), model.begin() + static_cast<std::ptrdiff_t>(at)});
    keep(upper, {model.begin() + static_cast<std::ptrdiff_t>(at), model.end()});
  }

  /// Runs of many lengths, so that versions lie near each other and far apart.
  void update(Model model) {
    Term version = term(current_);
    for (std::size_t count = 1 + pick(std::size_t{1} << pick(9)); count > 0; --count) {
      const std::size_t index = pick(model.size());
      model[index] = static_cast<int>(pick(256));
      version = Kind::set(heap_, version, index, model[index]);
    }
    keep(version, std::move(model));
  }

  void read(const Model& model) {
    for (std::size_t count = 1 + pick(std::size_t{1} << pick(7)); count > 0; --count) {
      const std::size_t index = pick(model.size());
      ASSERT_EQ(Kind::get(heap_, term(current_), index), model[index]);
    }
  }

  TestHeap test_{{.first = 4096, .largest = 1 << 24}};
  Heap& heap_ = test_.heap;
  std::mt19937 random_;
  std::vector<std::pair<Held, Model>> versions_;
  std::size_t current_ = 0;
};

template <class Kind>
class LongSequences : public testing::Test {
 protected:
  static constexpr std::size_t kCount = 20000;
  /// A copy for each step would take fifty times as much.
  static constexpr std::size_t kMostWords = 400 * kCount;

  Term make() { return Kind::make(heap_, kCount * Kind::kPerWord); }

  TestHeap test_{{.largest = 1 << 26}};
  Heap& heap_ = test_.heap;
};
using BothKinds = testing::Types<Vectors, Strings>;
TYPED_TEST_SUITE(LongSequences, BothKinds);

TYPED_TEST(LongSequences, AgreeWithAModel) {
  for (unsigned seed = 1; seed <= 24 && !this->HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    RandomUse<TypeParam> use(seed);
    for (int step = 0; step < 300 && !this->HasFailure(); ++step) use.step();
    use.check_all();
  }
}

TYPED_TEST(LongSequences, VersionsAreReadInAnyOrderWithFewCopies) {
  std::vector<Term> versions{this->make()};
  for (std::size_t index = 0; index < this->kCount; ++index)
    versions.push_back(TypeParam::set(this->heap_, versions.back(), index, 1));
  std::mt19937 random;
  for (std::size_t step = 0; step < this->kCount; ++step) {
    const std::size_t index = random() % this->kCount;
    ASSERT_EQ(TypeParam::get(this->heap_, versions[index], index), 0);
    ASSERT_EQ(TypeParam::get(this->heap_, versions[index + 1], index), 1);
  }
  EXPECT_LT(this->heap_.used_words(), this->kMostWords);
}

TYPED_TEST(LongSequences, BranchesFromOneVersionAreNotCopies) {
  const Term base = this->make();
  for (std::size_t index = 0; index < this->kCount; ++index) {
    ASSERT_EQ(TypeParam::get(this->heap_, TypeParam::set(this->heap_, base, index, 1), index), 1);
    ASSERT_EQ(TypeParam::get(this->heap_, base, index), 0);
  }
  EXPECT_LT(this->heap_.used_words(), this->kMostWords);
}

TYPED_TEST(LongSequences, CuttingAndJoiningDoNotCopyTheWhole) {
  Term whole = TypeParam::set(this->heap_, this->make(), 0, 7);
  for (std::size_t step = 0; step < this->kCount; ++step) {
    const auto [piece, rest] = split_at(this->heap_, whole, 1);
    whole = joined(this->heap_, rest, piece);
  }
  EXPECT_EQ(TypeParam::get(this->heap_, whole, TypeParam::size(whole) - this->kCount), 7);
  EXPECT_LT(this->heap_.used_words(), this->kMostWords);
}

TYPED_TEST(LongSequences, ASmallPieceDoesNotKeepTheWholeAlive) {
  constexpr std::size_t kWords = 200000;
  const Term whole = TypeParam::make(this->heap_, kWords * TypeParam::kPerWord);
  const Held piece = this->test_.roots.hold(split_at(this->heap_, whole, 500 * TypeParam::kPerWord).first);
  this->test_.collect(true);
  EXPECT_EQ(TypeParam::size(this->test_.roots.get(piece)), 500 * TypeParam::kPerWord);
  EXPECT_LT(this->heap_.used_words(), 600);
}

TEST(LongConstants, AreNotChangedByCutting) {
  TestHeap constants;
  TestHeap test;
  const Term constant = make_vector_of_size(constants.heap, 1000);
  const std::vector<Term> before(constant.cells(), constant.cells() + 4);
  Term upper = split_at(test.heap, constant, 100).second;
  for (std::size_t index = 0; index < 900; ++index) upper = Vectors::set(test.heap, upper, index, 1);
  EXPECT_EQ(Vectors::all(test.heap, upper), Model(900, 1));
  EXPECT_EQ(Vectors::all(test.heap, constant), Model(1000));
  EXPECT_TRUE(std::ranges::equal(before, std::span(constant.cells(), 4)));
}

TEST(JoinedStrings, AreSearchedAndOrderedAsPlainOnesAre) {
  TestHeap test;
  Heap& heap = test.heap;
  std::string text(3000, 'a');
  Term rope = make_string(heap, text);
  for (char letter = 'b'; letter <= 'z'; ++letter) {
    text += std::string(1000, letter);
    rope = joined(heap, rope, make_string(heap, std::string(1000, letter)));
  }
  const auto order = [&heap](Term left, Term right) {
    std::int64_t result = 0;
    EXPECT_TRUE(compare(heap, left, right, result).is_done());
    return result;
  };
  const Term plain = make_string(heap, text);
  for (const std::string& other : {std::string(), text.substr(0, 3500), text.substr(0, 3500) + 'z'}) {
    EXPECT_EQ(order(rope, make_string(heap, other)), order(plain, make_string(heap, other)));
    EXPECT_EQ(order(make_string(heap, other), rope), order(make_string(heap, other), plain));
  }
  EXPECT_EQ(find_byte(heap, rope, 0, text.size(), 'y'), text.find('y'));
  EXPECT_EQ(find_byte(heap, rope, 0, text.find('y'), 'y'), text.find('y'));
  EXPECT_EQ(find_byte(heap, rope, 0, text.find('y') - 1, 'y'), -1);
  EXPECT_EQ(find_byte(heap, rope, text.size(), 0, 'c'), text.rfind('c'));
  EXPECT_EQ(find_byte(heap, rope, 0, text.size(), '?'), -1);
  EXPECT_EQ(order(rope, plain), 0);
}

}  // namespace
}  // namespace kl1
