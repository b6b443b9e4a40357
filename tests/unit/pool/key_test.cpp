// Equal terms make equal keys, different terms different ones, and a key gives its term back.
#include "data/common/key.hpp"

#include <gtest/gtest.h>

#include <set>
#include "kl1/error.hpp"

#include "data/common/key_messages.hpp"
#include "data/common/key_spelling.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"

namespace kl1::pool {
namespace {

class Keys : public ::testing::Test {
 protected:
  Key key(Term term) { return Key(maker_.make(heap_, term).value()); }
  Term f(std::initializer_list<Term> arguments) { return heap_.compound(Atom::named("f"), arguments); }

  /// No two are equal, though many look alike.
  std::vector<Term> assortment() {
    const Term one = Term::integer(1);
    const Term a = Term::atom("a");
    return {one,
            a,
            heap_.real(1),
            make_string(heap_, "a"),
            make_string(heap_, ""),
            make_string(heap_, std::string(300, '\0')),
            make_string(heap_, std::string(1, '\0')),
            make_string(heap_, "seven b"),
            make_string(heap_, "eight by"),
            f({one}),
            f({Term::integer(-1)}),
            f({Term::integer(std::int64_t{1} << 45)}),
            f({Term::integer(-(std::int64_t{1} << 45))}),
            f({Term(), one}),
            f({Term::integer(1 << 22), one}),
            f({Term(), Term(), one}),
            f({one, Term::integer(-16384), Term::integer(16383)}),
            f({Term(), Term(), Term(), one}),
            make_vector(heap_, {one}),
            f({Term::integer(Term::kMinInteger)}),
            f({heap_.real(1)}),
            f({a}),
            f({make_string(heap_, "a")}),
            f({f({a}), a}),
            f({f({a, a})}),
            heap_.cons(a, one),
            make_vector(heap_, {a, one}),
            make_vector(heap_, std::span<const Term>()),
            make_vector_of_size(heap_, 40)};
  }

  abi::Registers registers_{};
  Heap heap_{registers_, {}};
  KeyMaker maker_;
};

TEST_F(Keys, ATableFindsEachTermByACopyOfItAndByNothingElse) {
  KeyMap<std::size_t> table;
  for (const Term term : assortment()) EXPECT_TRUE(table.try_emplace(key(term), table.size()).second);
  std::size_t place = 0;
  for (const Term term : assortment()) EXPECT_EQ(table.at(maker_.make(heap_, term).value()), place++);
}

TEST(KeyHash, SpreadsKeysThatWereChosenToCollide) {
  constexpr std::size_t kBuckets = 1024;
  std::set<std::size_t> of_public_collisions;
  std::set<std::size_t> of_high_bits;
  for (std::int64_t number = 0, found = 0; found < 1000; ++number) {
    if (mix_hash(0, Term::integer(number).bits()) % kBuckets != 0) continue;
    of_public_collisions.insert(KeyHash()(KeyView(Term::integer(number))) % kBuckets);
    of_high_bits.insert(KeyHash()(KeyView(Term::integer(found++ << 48))) % kBuckets);
  }
  // About 640 are expected.
  EXPECT_GT(of_public_collisions.size(), 400U);
  EXPECT_GT(of_high_bits.size(), 400U);
}

TEST_F(Keys, GiveTheirTermsBack) {
  for (const Term term : assortment()) {
    bool same = false;
    EXPECT_TRUE(match(heap_, KeyView(key(term)).to_term(heap_), term, same).is_done() && same)
        << describe(heap_, term);
  }
}

TEST_F(Keys, IgnoreHowAValueIsRepresented) {
  EXPECT_TRUE(KeyEqual()(key(heap_.real(0.0)), key(heap_.real(-0.0))));
  const Term changed = string_with_element(heap_, make_string(heap_, "abc"), 0, 'x');
  EXPECT_TRUE(KeyEqual()(key(changed), key(make_string(heap_, "xbc"))));
  const Term long_text = string_with_element(heap_, make_string(heap_, std::string(65, 'a')), 0, 'a');
  EXPECT_TRUE(KeyEqual()(key(long_text), key(make_string(heap_, std::string(65, 'a')))));
  const Term text = make_string(heap_, "eleven byte");
  std::vector<Word> spelt;
  spelling::spell(heap_, text, spelt);
  EXPECT_TRUE(std::ranges::equal(KeyView(key(text)).spelling(), spelt));
  const Term late = heap_.variable();
  *late.cells() = Term::integer(1);
  EXPECT_TRUE(KeyEqual()(key(f({late})), key(f({Term::integer(1)}))));
  const Term old_version = make_vector_of_size(heap_, 40);
  vector_with_element(heap_, old_version, 3, Term::nil());
  EXPECT_TRUE(KeyEqual()(key(old_version), key(make_vector_of_size(heap_, 40))));
}

TEST_F(Keys, MayBeDeep) {
  Term term = Term::nil();
  for (int level = 0; level < 200'000; ++level) term = f({term, Term::nil()});
  const Key deep = key(term);
  EXPECT_TRUE(KeyEqual()(key(KeyView(deep).to_term(heap_)), deep));
}

TEST_F(Keys, AreNotMadeOfTermsWithVariables) { EXPECT_FALSE(maker_.make(heap_, f({heap_.variable()}))); }

TEST_F(Keys, MayNotBeCyclic) {
  const Term knot = heap_.variable();
  *knot.cells() = f({knot});
  EXPECT_THROW(key(knot), Fault);
}

TEST_F(Keys, MayNotUnfoldToAnEnormousSize) {
  Term term = make_string_of_size(heap_, 10'000);
  for (int level = 0; level < 60; ++level) term = f({term, term});
  EXPECT_THROW(key(term), Fault);
}

TEST_F(Keys, SurviveAMessageToAnotherProcessOrToThisOne) {
  for (const bool is_far : {false, true}) {
    for (const Term term : assortment()) {
      Names names;
      const Key sent = key(term);
      std::vector<Word> words;
      std::vector<Word> explanation;
      append_key(words, sent, is_far ? &names : nullptr);
      names.explain(explanation);
      wire::Reader reader(explanation);
      names.learn(reader);
      std::span<Word> rest = words;
      const KeyView received = take_key(rest, is_far ? &names : nullptr);
      EXPECT_TRUE(received == sent && rest.empty()) << describe(heap_, term);
    }
  }
}

TEST_F(Keys, AreRefusedIfTheirWordsWereCutShort) {
  std::vector<Word> words;
  append_key(words, key(f({Term::atom("name"), make_string(heap_, "more than a word")})), nullptr);
  for (std::size_t size = 2; size < words.size(); ++size) {
    std::span<Word> part(words.data(), size);
    words[1] = size - 2;
    EXPECT_THROW(take_key(part, nullptr), Fault) << size;
  }
}

TEST_F(Keys, HaveOneHomeWhetherOrNotTheyAreShort) {
  const Term term = f({Term::integer(-3), Term::integer(4)});
  std::vector<Word> words;
  spelling::spell(heap_, term, words);
  EXPECT_FALSE(KeyView(key(term)).is_long());
  EXPECT_EQ(KeyView(key(term)).placement_hash(), spelling::stable_hash(words));
}

TEST_F(Keys, SpreadEvenlyOverDirectories) {
  std::array<int, 4> load{};
  for (int number = 0; number < 4000; ++number)
    ++load[KeyView(Term::integer(number * 4)).placement_hash() % 4];
  for (const int keys : load) EXPECT_NEAR(keys, 1000, 100);
}

TEST(KeyMaps, GiveBackTheRoomOfErasedKeys) {
  constexpr int kCount = 100000;
  KeyMap<int> map;
  for (int number = 0; number < kCount; ++number)
    map.try_emplace(Key(KeyView(Term::integer(number))), number);
  for (int number = 1; number < kCount; ++number) {
    const KeyView key(Term::integer(number));
    ASSERT_EQ(map.at(key), number);
    number % 2 == 0 ? map.erase(key) : map.erase(map.find(key));
  }
  EXPECT_EQ(map.keys(), std::vector{KeyView(Term::integer(0))});
  EXPECT_LE(map.bucket_count(), 256);
}

}  // namespace
}  // namespace kl1::pool
