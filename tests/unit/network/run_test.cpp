// Whole runs on several threads, made of goals written in C++ so that they can look inside the nodes.
#include "kl1/run.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "network/network.hpp"

namespace kl1 {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

/// Has every operation below as a predicate of the module `test`.
const Program& test_program();

template <const Operation& What>
void start_on(Node& node, std::size_t where, std::initializer_list<Term> arguments) {
  Goal& goal = node.make_goal(
      *node.program().find(Atom::named("test"), Atom::named(What.name), arguments.size()), arguments);
  const NodeId target{static_cast<std::uint32_t>(where % node.node_count())};
  if (target == node.id()) return node.schedule(goal);
  node.service<Network>().spawn(target, goal);
}

std::size_t next_to(const Node& node) { return static_cast<std::size_t>(node.id()) + 1; }

Outcome run_on(std::size_t nodes, const std::function<void(Node&)>& start) {
  return run(test_program(), {.nodes = nodes}, start);
}

constexpr Operation kUnify{"unify", "??", [](Call& call) { return call.answer(0, call[1]); }};
constexpr Operation kExpectSeven{"expect_seven", "i",
                                 [](Call& call) { return call.answer(0, Term::integer(7)); }};

/// relay(Hops, X) passes X from node to node, halving its weight each time, and then binds it.
extern const Operation kRelay;
const Operation kRelay{"relay", "i?", [](Call& call) {
                         if (call.integer(0) == 0) return call.answer(1, Term::integer(7));
                         Node& node = call.node();
                         const std::size_t next =
                             1 + static_cast<std::size_t>(node.id()) % (node.node_count() - 1);
                         start_on<kExpectSeven>(node, static_cast<std::size_t>(node.id()), {call[1]});
                         start_on<kRelay>(node, next, {Term::integer(call.integer(0) - 1), call[1]});
                         return Progress::done();
                       }};

TEST(Run, AReferencePassedOnUntilItsWeightRunsOutIsStillReclaimed) {
  const Outcome outcome =
      run(test_program(), {.nodes = 4, .simulation_seed = 1, .stats = StatsFormat::Json},
          [](Node& node) { start_on<kRelay>(node, 1, {Term::integer(200), node.heap().variable()}); });
  EXPECT_EQ(outcome.status, kExitDone);
  EXPECT_THAT(outcome.report, HasSubstr(R"("exports":0)"));
  EXPECT_THAT(outcome.report, Not(ContainsRegex(R"("exports":[1-9])")));
}

/// own(Box) binds Box to a new variable of this node, in a list cell.
constexpr Operation kOwn{"own", "?", [](Call& call) {
                           return call.answer(0, call.heap().cons(call.heap().variable(), Term::nil()));
                         }};
constexpr Operation kJoin{"join", "++", [](Call& call) { return call.answer(0, call[1]); }};
constexpr Operation kCheck{"check", "+", [](Call& call) {
                             start_on<kExpectSeven>(call.node(), next_to(call.node()), {call[0].head()});
                             return Progress::done();
                           }};

TEST(Run, RacingUnificationsJoinARingOfVariablesWithoutALoop) {
  for (unsigned seed = 0; seed < 100; ++seed) {
    const Outcome outcome = run_on(2 + seed % 4, [seed](Node& node) {
      std::mt19937 random(seed);
      std::vector<Term> boxes(8);
      for (Term& box : boxes) start_on<kOwn>(node, random(), {box = node.heap().variable()});
      for (std::size_t index = 0; index < boxes.size(); ++index) {
        const Term neighbour = boxes[(index + 1) % boxes.size()];
        start_on<kJoin>(node, random(), {boxes[index], neighbour});
        start_on<kJoin>(node, random(), {neighbour, boxes[index]});
        start_on<kCheck>(node, random(), {neighbour});
      }
      start_on<kJoin>(node, random(), {boxes[0], node.heap().cons(Term::integer(7), Term::nil())});
    });
    ASSERT_EQ(outcome.report, "") << "seed " << seed;
  }
}

TEST(Run, TwoNodesThatBindAVariableDifferentlyFail) {
  const Outcome outcome = run_on(3, [](Node& node) {
    const Term variable = node.heap().variable();
    start_on<kUnify>(node, 1, {variable, Term::integer(1)});
    start_on<kUnify>(node, 2, {variable, Term::integer(2)});
  });
  EXPECT_EQ(outcome.status, kExitFailed);
  EXPECT_THAT(outcome.report, HasSubstr("unification failed"));
}

TEST(Run, ADeadlockNamesAFewGoalsOfAKindAndCountsTheRest) {
  const Outcome outcome = run_on(3, [](Node& node) {
    const Term variable = node.heap().variable();
    for (std::size_t goal = 0; goal < 12; ++goal) start_on<kExpectSeven>(node, goal, {variable});
  });
  EXPECT_EQ(outcome.status, kExitDeadlock);
  EXPECT_EQ(std::ranges::count(outcome.report, '\n'), 5);
  EXPECT_THAT(outcome.report, HasSubstr("(argument 1), on node 0\nnote: 9 more goals wait for ever\n"));
}

TEST(Run, TheHandleOfACppObjectMayBePassedRoundButNotRead) {
  const auto send_handle = [](Node& node) {
    return node.heap().adopt(std::make_unique<Resource>(node.heap()));
  };
  const Outcome passed =
      run_on(2, [&](Node& node) { start_on<kUnify>(node, 1, {node.heap().variable(), send_handle(node)}); });
  EXPECT_EQ(passed.report, "");
  const Outcome read = run_on(2, [&](Node& node) { start_on<kExpectSeven>(node, 1, {send_handle(node)}); });
  EXPECT_EQ(read.status, kExitFailed);
  EXPECT_THAT(read.report, HasSubstr("cannot leave node 0, but node 1 needs it"));
}

constexpr Operation kExhaust{"exhaust", "", [](Call&) -> Progress { throw std::bad_alloc(); }};

TEST(Run, RunningOutOfMemoryOnAnotherNodeIsAnOutcome) {
  const Outcome outcome = run_on(2, [](Node& node) { start_on<kExhaust>(node, 1, {}); });
  EXPECT_EQ(outcome.status, kExitFailed);
  EXPECT_EQ(outcome.report, "error: out of memory\n");
}

TEST(Run, RefusesAnImpossibleNumberOfNodes) {
  EXPECT_EQ(run_on(0, {}).status, kExitBadInput);
  EXPECT_EQ(run_on(kMaxNodes + 1, {}).status, kExitBadInput);
}

const Program& test_program() {
  static const Library kLibrary = [] {
    Library library;
    library.add("test", {kUnify, kExpectSeven, kRelay, kOwn, kJoin, kCheck, kExhaust});
    return library;
  }();
  static const Program kProgram({}, kLibrary);
  return kProgram;
}

}  // namespace
}  // namespace kl1
