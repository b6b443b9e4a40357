// Predicates, processes and objects that a host adds.
#include <gmock/gmock.h>

#include <atomic>
#include <kl1/kl1.hpp>
#include <kl1/node.hpp>

namespace kl1 {
namespace {

using namespace std::chrono_literals;
using testing::EndsWith;
using testing::HasSubstr;

TEST(HostPredicates, WaitForInputsAndGiveOutputs) {
  Runtime runtime({.nodes = 2});
  runtime.define("divmod", [](int left, int right, int& quotient, int& rest) {
    quotient = left / right, rest = left % right;
  });
  runtime.define("text:join", [](const std::vector<std::string>& words, std::string_view glue) {
    return words.at(0) + std::string(glue) + words.at(1);
  });
  runtime.define_guard("half", [](int number, int& half) { return half = number / 2, number % 2 == 0; });
  EXPECT_EQ(runtime.call("divide_there", 7, 2).to_string(), "{3,1}");
  EXPECT_EQ(runtime.call<std::string>("text:join", std::vector<std::string>{"a", "b"}, "-"), "a-b");
  EXPECT_EQ(runtime.call("classify", 8).to_string(), "even(4)");
  EXPECT_EQ(runtime.call("classify", 7).to_string(), "odd");
  EXPECT_THROW(runtime.define("divmod", [](int, int, int, int) {}), Error);
}

TEST(HostPredicates, TurnExceptionsIntoErrors) {
  Runtime runtime;
  runtime.define("twice", [](int) -> int { throw std::runtime_error("no luck"); });
  runtime.define("odd", [](const Value&) { throw 1; });
  runtime.define("block", [&runtime] { runtime.variable().get(); });
  runtime.start("late_twice", runtime.variable());
  const Report report = runtime.wait();
  EXPECT_THAT(report.errors.at(0).file, EndsWith("guest.kl1"));
  EXPECT_THAT(report.text, HasSubstr("failed: no luck"));
  const auto failure_of = [&runtime](std::string_view name, const auto&... arguments) {
    runtime.start(name, arguments...);
    return runtime.wait().text;
  };
  EXPECT_THAT(failure_of("host:twice", 1, runtime.variable()), HasSubstr("host:twice(1,"));
  EXPECT_THAT(failure_of("host:twice", "x", 0), HasSubstr("\"x\" is not an integer"));
  EXPECT_THAT(failure_of("host:odd", 1), HasSubstr("not a std::exception"));
  EXPECT_THAT(failure_of("host:block"), HasSubstr("would block a node"));
}

TEST(HostProcesses, WaitWithoutBlockingTheirNode) {
  for (const std::size_t nodes : {1U, 2U}) {
    Runtime runtime({.nodes = nodes, .heap = {.first = 1024}});
    runtime.define_process("relay", [&runtime](Reader<int> in, Writer<int> out) {
      for (const int number : in) out.push(runtime.call<int>("same", 2 * number));
    });
    EXPECT_EQ(runtime.call<int>("relay", 5000), 5000 * 5001);
  }
}

TEST(HostProcesses, TimeOutAndUsePools) {
  Runtime runtime({.nodes = 2});
  runtime.define_process("visit", [](const Pool<int, int>& pool, const Value& never, Promise result) {
    const bool timed_out = never.wait(1ms).status == Status::Timeout;
    result.set(std::pair(timed_out, pool.exchange(1, 2)));
  });
  const Pool<int, int> pool(runtime);
  pool.put(1, 1);
  EXPECT_EQ(runtime.call("host:visit", pool, runtime.variable()).to_string(), "{true,{1}}");
}

TEST(HostProcesses, AreNamedInADeadlockAndUnwoundAtTheEnd) {
  const auto token = std::make_shared<int>();
  {
    Runtime runtime;
    runtime.define_process("hold", [&token](const Value& never) {
      // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): it is counted
      const std::shared_ptr<int> held = token;
      try {
        throw std::runtime_error("each stack has its own exceptions");
      } catch (const std::exception&) {
        never.get();
      }
    });
    for (int count = 0; count < 3; ++count) runtime.start("host:hold", runtime.variable());
    EXPECT_THAT(runtime.wait().text, HasSubstr("the host process host:hold/1 waits for ever"));
    EXPECT_EQ(token.use_count(), 4);
  }
  EXPECT_EQ(token.use_count(), 1);
}

TEST(HostProcesses, FailAndAreCancelled) {
  Runtime runtime;
  runtime.define_process("relay", [](Reader<int> in, Writer<int>) {
    throw std::range_error(std::to_string(in.next().value()));
  });
  runtime.define_process("busy", [] {
    for (;;) yield();
  });
  runtime.start("relay", 3, runtime.variable());
  EXPECT_THAT(runtime.wait().text, HasSubstr("error: the host process host:relay/2 failed: 1"));
  runtime.start("host:busy");
  EXPECT_EQ(runtime.wait(2ms).status, Status::Timeout);
}

TEST(HostProcesses, CloseAWriterThatAnExceptionDestroys) {
  Runtime runtime;
  runtime.define_process("echo", [](std::string_view text, const Value& stream) {
    EXPECT_ANY_THROW({
      Writer<std::string_view> writer(stream);
      writer.push(text);
      throw 1;
    });
  });
  EXPECT_EQ(runtime.call("host:echo", "a").to_string(), R"(["a"])");
}

class Blob final : public ObjectClass {
 public:
  constexpr Blob() : ObjectClass("blob", 2, Tail::Bytes) {}
  [[nodiscard]] const Operations& guard_methods() const override {
    static const Operations methods{
        {"size", "+-", [](Call& call) { return call.answer(1, call[0].cells()[1]); }}};
    return methods;
  }
};

TEST(Objects, DataTravelsAndSurvivesCollection) {
  static constexpr Blob kBlob;
  Runtime runtime({.nodes = 2, .heap = {.collect_always = true}});
  const Value answer = runtime.call("blob_there", Value::object(kBlob, {std::vector{1, 2}}, "nine bytes"));
  EXPECT_EQ(answer.to_string(), "{10,<blob>}");
  EXPECT_EQ(answer[1].bytes(), "nine bytes");
  EXPECT_EQ(answer[1][0].to_string(), "[1,2]");
}

class Tally final : public Consumer {
 public:
  Tally(Heap& heap, std::atomic<int>& alive) : Consumer(heap), alive_(alive) { ++alive_; }
  ~Tally() override { --alive_; }

  [[nodiscard]] std::string_view name() const override { return "tally"; }
  Progress receive(Node& node, Term message) override {
    static const Operations messages{
        {"add", "i",
         [](Call& call) { return call.receiver<Tally>().total_ += call.integer(0), Progress::done(); }},
        {"total", "?",
         [](Call& call) { return call.answer(0, Term::integer(call.receiver<Tally>().total_)); }}};
    return messages.dispatch(node, message, *this);
  }

 private:
  std::atomic<int>& alive_;
  std::int64_t total_ = 0;
};

TEST(Objects, AConsumerIsFinalisedOnceUnreachable) {
  std::atomic<int> alive = 0;
  Runtime runtime;
  const auto open = [](Call& call) {
    call.heap().make<Tally>(*static_cast<std::atomic<int>*>(call.context())).attach(call.node(), call[0]);
    return Progress::done();
  };
  runtime.define_operations("tally", {{"new", "?", open, &alive}});
  EXPECT_EQ(runtime.call<int>("tally"), 5);
  EXPECT_EQ(alive, 1);
  runtime.call("litter");
  EXPECT_EQ(alive, 0);
}

class Squares final : public Generator {
 public:
  using Generator::Generator;
  void demand(Node& node, Term variable) override {
    ++count_;
    node.bind(variable, node.heap().cons(Term::integer(count_ * count_), node.generated_variable(*this)));
  }

 private:
  std::int64_t count_ = 0;
};

TEST(Objects, AGeneratorIsReadFromAnotherNode) {
  Runtime runtime({.nodes = 2});
  const auto open = [](Call& call) {
    return call.answer(0, call.node().generated_variable(call.heap().make<Squares>()));
  };
  runtime.define_operations("squares", {{"new", "?", open}});
  EXPECT_EQ(runtime.call("squares").to_string(), "[1,4,9]");
}

}  // namespace
}  // namespace kl1
