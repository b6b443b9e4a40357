// Drives the shipping caches and directory through every state that they can reach, with no bound on the
// number of requests, and through long random runs with more caches.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <deque>
#include <functional>
#include <numeric>
#include <random>
#include <unordered_set>

#include "unit/coherence/system.hpp"

namespace kl1::coherence::testing {
namespace {

#if defined(__SANITIZE_ADDRESS__)
constexpr bool kHasTimeForThreeCaches = false;
#else
constexpr bool kHasTimeForThreeCaches = true;
#endif

/// As docs/coherence.md gives them. Another count means that the protocol, or the explorer's reach, has
/// changed.
struct States {
  std::size_t of_three_caches;      ///< Away from the home.
  std::size_t of_two_and_the_home;  ///< With offers, as are the next two.
  std::size_t of_two_with_queues;
  std::size_t of_one_and_the_home_with_queues;
};

/// The same for states that differ only in the names of caches and values.
template <class Protocol>
std::string canonical(const System<Protocol>& system) {
  std::vector<std::size_t> order(system.caches());
  std::iota(order.begin(), order.end(), 0);
  std::string least;
  std::string text;
  do {
    text.clear();
    system.spell(order, text);
    if (least.empty() || text < least) least.swap(text);
  } while (std::ranges::next_permutation(order).found);
  return least;
}

/// Breadth first. Gives the number of states.
template <class Protocol>
std::size_t explore(std::size_t caches, const Rules& rules) {
  std::deque<System<Protocol>> unexplored{{caches, rules}};
  std::unordered_set<std::string> seen{canonical(unexplored.front())};
  for (; !unexplored.empty(); unexplored.pop_front()) {
    for (const Step& step : unexplored.front().possible_steps()) {
      System<Protocol> next = unexplored.front();
      next.take(step);
      if (seen.insert(canonical(next)).second) unexplored.push_back(std::move(next));
    }
  }
  return seen.size();
}

template <class Protocol>
void wander(Rules rules, bool may_overtake) {
  constexpr unsigned kSeeds = 200;
  constexpr int kSteps = 1000;
  rules.most_open_requests = 3;
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    std::mt19937 random(seed);
    // Some runs have more caches than a packed state has room for.
    System<Protocol> system(seed % 10 == 0 ? PackedState::kSharerBits + 2 : 2 + seed % 5, rules);
    for (int count = 0; count < kSteps; ++count) {
      const std::vector<Step> steps = system.possible_steps();
      Step step = steps[random() % steps.size()];
      // Shared copies only build up if reads are common.
      if (step.kind == Step::Kind::Submit && random() % 3 < seed % 3) step.effect = Effect::Read;
      system.take(step);
      if (may_overtake) system.overtake(random() % system.caches());
    }
  }
}

template <class Protocol>
void verify(Rules rules, States expected) {
  if (kHasTimeForThreeCaches) {
    EXPECT_EQ(explore<Protocol>(3, rules), expected.of_three_caches);
  }
  rules.has_offers = Protocol::kIsSimplified;
  rules.home_makes_requests = true;
  if (kHasTimeForThreeCaches) {
    EXPECT_EQ(explore<Protocol>(2, rules), expected.of_two_and_the_home);
  }
  EXPECT_NO_THROW(wander<Protocol>(rules, false));
  EXPECT_THROW(wander<Protocol>(rules, true), std::logic_error);
  // Two caches are enough for the queues of requests on one key.
  rules.most_open_requests = 2;
  EXPECT_EQ(explore<Protocol>(1, rules), expected.of_one_and_the_home_with_queues);
  rules.home_makes_requests = false;
  if (kHasTimeForThreeCaches) {
    EXPECT_EQ(explore<Protocol>(2, rules), expected.of_two_with_queues);
  }
}

TEST(SimplifiedProtocol, EveryRunIsLinearizable) {
  verify<Simplified>({}, {144'145, 184'630, 346'698, 127'693});
}

TEST(SimplifiedProtocol, SoItIsWithoutTheDirectorysCache) {
  verify<Simplified>({{.directory_cache = false}}, {148'425, 190'278, 349'146, 130'141});
}

TEST(SimplifiedProtocol, SoItIsWhenOwnershipMoves) {
  verify<Simplified>({{.move_ownership = true}}, {147'473, 187'518, 328'036, 128'918});
}

TEST(SimplifiedProtocol, SoItIsWithBothChanges) {
  verify<Simplified>({{.directory_cache = false, .move_ownership = true}},
                     {189'833, 208'022, 371'369, 135'533});
}

TEST(FullProtocol, EveryRunIsLinearizable) { verify<Full>({}, {517'687, 250'721, 358'953, 108'762}); }

/// The first violation that the explorer finds once `undo` has put back one of the paper's errata.
std::string violation_after(const std::function<void(full::Tables&, Rules&)>& undo) {
  Rules rules;
  undo(rules.tables, rules);
  try {
    explore<Full>(2, rules);
  } catch (const std::logic_error& violation) {
    return violation.what();
  }
  return "none";
}

using ::testing::HasSubstr;
using Cache = full::CacheState;
using Directory = full::DirectoryState;

TEST(Errata, AnExclusiveCacheThatDeletesSilently) {
  EXPECT_THAT(violation_after(
                  [](full::Tables& tables, Rules&) { tables[Cache::E].on(Effect::Remove).sends.reset(); }),
              HasSubstr("the directory is wrong"));
}

TEST(Errata, AConditionalWriteThatBecomesUnconditionalOnAProbe) {
  const auto undo = [](full::Tables& tables, Rules&) {
    for (const Kind probe : {Kind::SendData, Kind::SendDataAndInvalidate, Kind::Invalidate})
      tables[Cache::WEI].on(probe).next = Cache::WE;
    tables[Cache::WE].on(Kind::DataFound) =
        tables[Cache::WE].on(Kind::NoDataFound) = {Cache::E, std::nullopt, true};
  };
  // An assertion sees the exclusive line that has no value before any answer shows it.
  EXPECT_THAT(violation_after(undo),
              HasSubstr(kIsCheckingBuild ? "only a valid line or entry has a value" : "an answer differs"));
}

TEST(Errata, DataInAnswerToInvalidate) {
  EXPECT_THAT(violation_after([](full::Tables& tables, Rules&) {
                tables[Cache::WP].on(Kind::Invalidate).sends = Kind::Data;
              }),
              HasSubstr("received data"));
}

TEST(Errata, APutThatIsAlwaysToldThatTheKeyExisted) {
  EXPECT_THAT(violation_after([](full::Tables& tables, Rules&) {
                tables[Kind::PurgeAndExclude].reply_if_absent = Kind::ExclusionMade;
              }),
              HasSubstr("an answer differs"));
}

TEST(Errata, APutThatTrustsTheList) {
  const auto undo = [](full::Tables& tables, Rules&) {
    tables[Kind::PurgeAndExclude].if_unlisted = Directory::WE;
    tables[Cache::E].on(Kind::Invalidate) = {Cache::I, Kind::Purged};
  };
  EXPECT_THAT(violation_after(undo), HasSubstr("an answer differs"));
}

TEST(Errata, AnOvertakenExcludeThatIsServedByInvalidating) {
  const auto undo = [](full::Tables& tables, Rules&) {
    tables[Kind::Exclude].if_unlisted = Directory::WE;
    tables[Cache::E].on(Kind::Invalidate) = {Cache::I, Kind::Purged};
  };
  EXPECT_THAT(violation_after(undo), HasSubstr("the old value is lost"));
}

TEST(Errata, AWaitingCacheThatKeepsAnInvalidatedCopy) {
  const auto undo = [](full::Tables& tables, Rules&) {
    tables[Cache::WE].on(Kind::Invalidate).next = Cache::WE;
    tables[Cache::WE].on(Kind::DataFound) =
        tables[Cache::WE].on(Kind::NoDataFound) = {Cache::E, std::nullopt, true};
  };
  EXPECT_THAT(violation_after(undo), HasSubstr("an answer differs"));
}

TEST(Errata, RequestsLeftInTheChannelOfABusyDirectory) {
  EXPECT_THAT(
      violation_after([](full::Tables&, Rules& rules) { rules.busy_directory_reads_requests = false; }),
      HasSubstr("deadlock"));
}

TEST(Errata, EvictionWhileWaiting) {
  EXPECT_THAT(violation_after([](full::Tables& tables, Rules&) {
                tables[Cache::WE].on_evict = {Cache::WED, Kind::Purged};
              }),
              HasSubstr("in state WE received purged"));
}

TEST(Errata, SilentEviction) {
  EXPECT_THAT(violation_after([](full::Tables& tables, Rules&) { tables[Cache::SU].on_evict.sends.reset(); }),
              ::testing::AnyOf(HasSubstr("deadlock"), HasSubstr("the pool's protocol broke")));
}

}  // namespace
}  // namespace kl1::coherence::testing
