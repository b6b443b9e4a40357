// Runtimes, values and waits.
#include <gmock/gmock.h>

#include <csignal>
#include <kl1/kl1.hpp>
#include <thread>

namespace kl1 {
namespace {

using namespace std::chrono_literals;
using testing::EndsWith;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Values, ComeBackAsTheyWent) {
  using Record =
      std::tuple<int, double, std::string, std::vector<std::optional<bool>>, std::pair<Atom, std::uint8_t>>;
  const Record record{-7, 2.5, std::string("a\0b", 3), {true, std::nullopt}, {Atom::named("it's"), 255}};
  Runtime runtime({.nodes = 2});
  EXPECT_EQ(runtime.call<Record>("same_there", record), record);
  const Value term = Value::compound(
      "-", {Value::vector(std::vector<Value>(20, 1)), Value::list({"s"}, runtime.variable())});
  EXPECT_THAT(term.to_string(), EndsWith("1,1}-[\"s\"|_1]"));
}

TEST(Values, ConversionsAreChecked) {
  EXPECT_THAT([] { return Value(300).as<std::uint8_t>(); },
              ThrowsMessage<Error>(HasSubstr("300 is not in the range")));
  EXPECT_THAT([] { return Value("x").as<int>(); }, ThrowsMessage<Error>("\"x\" is not an integer"));
  EXPECT_THAT([] { return Value(std::int64_t{1} << 60); }, ThrowsMessage<Error>(HasSubstr("60 bits")));
  EXPECT_THAT([] { return Value::vector({1})[1]; }, ThrowsMessage<Error>(HasSubstr("index 1")));
  EXPECT_THROW(static_cast<void>(Value(1e300).as<float>()), Error);
  EXPECT_THROW(Reader<int>(Value::list({1}, 2)), Error);
}

TEST(Values, MayBeDeepSharedOrCyclic) {
  Runtime runtime;
  Value deep = 0;
  for (int level = 0; level < 200'000; ++level) deep = Value::compound("s", {deep});
  EXPECT_EQ(runtime.call("same", deep).to_string().size(), 600'001);
  EXPECT_TRUE(runtime.call("same", runtime.call("double", 100, 0))[1][0].is("f", 2));
  const Value cycle = runtime.call("cycle");
  EXPECT_EQ(cycle[0].kind(), Value::Kind::Reference);
  EXPECT_TRUE(cycle[0].get().is("f", 2));
  EXPECT_EQ(cycle[1].tail().kind(), Value::Kind::Reference);
}

TEST(Waits, TellTheOutcomesApart) {
  for (const std::size_t nodes : {1U, 3U}) {
    Runtime runtime({.nodes = nodes});
    const Value stream = runtime.variable();
    const Value sum = runtime.variable();
    runtime.start("sum_there", stream, sum);
    const Result<Value> stuck = sum.wait();
    ASSERT_EQ(stuck.status, Status::Deadlock);
    EXPECT_THAT(stuck.errors.at(0).file, EndsWith("guest.kl1"));
    EXPECT_THAT(stuck.errors.at(0).message, HasSubstr("main:sum("));

    Promise promise(stream);
    EXPECT_EQ(sum.wait(1ms).status, Status::Timeout);
    promise.set(std::vector{1, 2});
    EXPECT_THROW(promise.set(0), Error);
    EXPECT_EQ(sum.get<int>(), 3);
    EXPECT_EQ(runtime.wait().status, Status::Ok);
    EXPECT_EQ(runtime.variable().wait().status, Status::Deadlock);
  }
}

TEST(Runs, AFailureHasItsPlaceAndAnotherRunFollows) {
  Runtime runtime({.nodes = 2});
  const Value old = runtime.variable();
  runtime.start("positive", 0);
  const Report report = runtime.wait();
  ASSERT_EQ(report.status, Status::Failed);
  EXPECT_EQ(report.errors.at(0).line, 6);
  EXPECT_THAT(report.errors.at(0).message, HasSubstr("main:positive(0) failed"));
  EXPECT_EQ(old.wait().status, Status::Failed);
  EXPECT_THAT([&] { runtime.start("same", old, 1); }, ThrowsMessage<Error>(HasSubstr("has ended")));
  EXPECT_EQ(runtime.call<int>("same", 5), 5);
}

TEST(Runs, EndWithoutEndingTheHost) {
  Runtime runtime({.heap = {.largest = 1 << 18}});
  runtime.start("hoard", Value());
  EXPECT_EQ(runtime.wait().status, Status::HeapFull);
  runtime.start("unix:exit", 7);
  EXPECT_EQ(runtime.wait().exit_status, 7);
  runtime.variable().unify(Value::compound("f", {1}));
  Value::vector({runtime.variable(), 1}).unify(2);
  EXPECT_THAT(runtime.wait().text, HasSubstr("the terms differ"));
  runtime.start("orphan");
  EXPECT_THAT(runtime.wait().text, HasSubstr("undefined predicate nowhere:thing/1"));
  EXPECT_THAT([&] { runtime.start("posative", 1); },
              ThrowsMessage<Error>(HasSubstr("did you mean main:positive/1?")));
}

TEST(Runs, AnEndlessGoalCanBeCancelled) {
  Runtime runtime({.nodes = 2});
  const Value never = runtime.variable();
  runtime.start("spin");
  EXPECT_EQ(runtime.wait(2ms).status, Status::Timeout);
  EXPECT_EQ(runtime.call<int>("same", 1), 1);
  const std::jthread waiter([never] { EXPECT_EQ(never.wait().status, Status::Cancelled); });
  runtime.cancel();
  EXPECT_EQ(runtime.call<int>("same_there", 2), 2);
}

TEST(Runtimes, TwoRunAtOnceWithTheirOwnHostPredicates) {
  const auto work = [](int factor) {
    Runtime runtime({.nodes = 2});
    runtime.define("twice", [factor](int number) { return factor * number; });
    for (int round = 0; round < 100; ++round) ASSERT_EQ(runtime.call<int>("late_twice"), factor * 21);
  };
  const std::jthread first(work, 2);
  const std::jthread second(work, 3);
}

TEST(Runtimes, DoNotMixTheirVariables) {
  Runtime first;
  Runtime second;
  EXPECT_THAT([&] { second.start("positive", first.variable()); },
              ThrowsMessage<Error>(HasSubstr("another runtime")));
  EXPECT_THROW(first.variable().unify(second.variable()), Error);
}

TEST(Runtimes, AThousandComeAndGo) {
  for (int round = 0; round < 1000; ++round) {
    Runtime runtime({.nodes = round % 10 == 0 ? 2U : 1U, .heap = {.first = 1024, .largest = 1 << 20}});
    ASSERT_EQ(runtime.call<int>("same_there", round), round);
  }
}

TEST(Runtimes, HandlesOutliveThem) {
  auto runtime = std::make_unique<Runtime>();
  const Value copy = runtime->call("same", std::vector{1, 2});
  const Value variable = runtime->variable();
  Writer<int> writer(runtime->variable());
  Reader<int> reader(variable);
  const Pool<int, int> pool(*runtime);
  runtime.reset();
  EXPECT_EQ(copy.to_string(), "[1,2]");
  EXPECT_EQ(variable.wait().status, Status::Cancelled);
  EXPECT_EQ(reader.next().status, Status::Cancelled);
  EXPECT_THROW(writer.push(1), Error);
  EXPECT_THROW(pool.put(1, 1), Error);
}

TEST(Runtimes, LeaveSignalsAlone) {
  Runtime runtime;
  runtime.start("klicio:klicio",
                Value::list({Value::compound("stdout", {Value::compound("normal", {Value()})})}));
  EXPECT_EQ(runtime.wait().status, Status::Ok);
  for (const int signal : {SIGPIPE, SIGINT, SIGTERM}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    EXPECT_TRUE(action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN);
  }
}

TEST(Streams, FlowBothWaysFromAnyThread) {
  constexpr std::int64_t kLast = 200'000;
  Runtime runtime({.nodes = 2});
  const Value in = runtime.variable();
  const Value sum = runtime.variable();
  const Value out = runtime.variable();
  Writer<std::int64_t> writer(in);
  Reader<std::int64_t> reader(out);
  runtime.start("sum_there", in, sum);
  runtime.start("count", 1, kLast, out);
  const std::jthread pump([&] {
    for (const std::int64_t number : reader) writer.push(number);
    writer.close();
  });
  EXPECT_EQ(sum.get<std::int64_t>(), kLast * (kLast + 1) / 2);
}

TEST(Streams, AnEndlessProducerWaitsForItsReader) {
  Runtime runtime({.heap = {.largest = 1 << 20}});
  Reader<int> reader = [&] {
    const Value out = runtime.variable();
    Reader<int> made(out);
    runtime.start("count", 1, Term::kMaxInteger, out);
    return made;
  }();
  EXPECT_EQ(reader.next().value(), 1);
  std::this_thread::sleep_for(200ms);
  for (int number = 2; number < 100'000; ++number) ASSERT_EQ(reader.next().value(), number);
}

TEST(Streams, CarryRequestsThatTheHostAnswers) {
  Runtime runtime;
  const Value requests = runtime.variable();
  const Value answer = runtime.variable();
  runtime.start("ask", requests, answer);
  for (const Value& request : Reader(requests, Until::Bound))
    request[1].unify(request[0].get<int>() * request[0].get<int>());
  EXPECT_EQ(answer.get<int>(), 49);
}

TEST(Pools, AreSharedWithKl1) {
  Runtime runtime({.nodes = 2});
  const Pool<std::string, int> pool(runtime);
  EXPECT_TRUE(pool.put("a", 1));
  EXPECT_FALSE(pool.put("a", 2));
  EXPECT_TRUE(runtime.call("bump", pool, "a").is("done"));
  EXPECT_EQ(pool.get("a"), 3);
  EXPECT_EQ(pool.exchange("b", 5), std::nullopt);
  EXPECT_EQ(pool.entries(), (std::vector<std::pair<std::string, int>>{{"a", 3}, {"b", 5}}));
  EXPECT_EQ(pool.take("a"), 3);
  EXPECT_TRUE(pool.erase("b"));
  EXPECT_FALSE(pool.contains("b"));
}

TEST(Pools, CountAndKeepExtremes) {
  Runtime runtime({.nodes = 2});
  const Pool<std::string, int> pool(runtime, {Value::compound("directories", {Value::list({Value(1)})})});
  pool.add("sum", 4);
  pool.add("sum", -1);
  for (const int number : {5, 2, 9}) {
    pool.min("least", number);
    pool.max("most", number);
  }
  EXPECT_EQ(pool.put_if_absent("sum", 7), 3);
  EXPECT_EQ(pool.put_if_absent("new", 7), std::nullopt);
  EXPECT_EQ(pool.entries(),
            (std::vector<std::pair<std::string, int>>{{"least", 2}, {"most", 9}, {"new", 7}, {"sum", 3}}));
  EXPECT_EQ(pool.size(), 4U);
  EXPECT_TRUE(pool.local_entries().empty());

  const Pool<int, std::string> names(runtime, {Value::compound("layout", {Value::atom("centralized")})});
  names.put(1, "one");
  EXPECT_EQ(names.local_entries(), (std::vector<std::pair<int, std::string>>{{1, "one"}}));
  const Pool<int, int> as_numbers(names.handle());
  EXPECT_THAT([&] { as_numbers.add(1, 1); },
              ThrowsMessage<Error>(HasSubstr("the key 1 has the value \"one\"")));
}

#if KL1_JIT
TEST(Loading, AddsToARunInProgress) {
  Runtime runtime({.nodes = 2});
  const Pool<int, int> pool(runtime);
  pool.put(1, 1);
  runtime.load_string(":- module more.\nthrice(X, Y) :- host:twice(X, Z), main:same(~(X + Z), Y)@node(1).");
  EXPECT_THAT([&] { runtime.call("more:thrice", 1); },
              ThrowsMessage<Error>(HasSubstr("<string>:2:17: error: undefined predicate host:twice/2")));
  runtime.define("twice", [](int number) { return 2 * number; });
  EXPECT_EQ(runtime.call<int>("more:thrice", 5), 15);
  EXPECT_EQ(pool.get(1), 1);
}

TEST(Loading, GivesMistakesWithTheirPlaces) {
  Runtime runtime;
  try {
    runtime.load_string(":- module m.\np :- q(.\n", "bad.kl1");
    ADD_FAILURE();
  } catch (const Error& error) {
    EXPECT_EQ(error.status(), Status::BadSource);
    EXPECT_EQ(error.report().errors.at(0).file, "bad.kl1");
    EXPECT_EQ(error.report().errors.at(0).line, 2);
  }
  EXPECT_THAT([&] { runtime.load_file("none.kl1"); }, ThrowsMessage<Error>(HasSubstr("none.kl1")));
  EXPECT_EQ(runtime.load_string(":- module m.\n:- odd.\np.").size(), 1);
}
#endif

}  // namespace
}  // namespace kl1
