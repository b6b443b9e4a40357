// Damaged messages of every kind end the run with an error, or happen to mean something; they never crash.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "core/scheduler/turns.hpp"
#include "kl1/sequences.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

using Message = std::vector<Word>;

class Mailbox final : public Transport {
 public:
  Mailbox(std::vector<Message>& incoming, std::vector<Message>& outgoing, NodeId peer)
      : incoming_(incoming), outgoing_(outgoing), peer_(peer) {}

  void send(NodeId /*to*/, std::span<const Word> message) override {
    outgoing_.emplace_back(message.begin(), message.end());
  }
  void flush() override {}
  void receive(const Delivery& deliver) override {
    for (const Message& message : std::exchange(incoming_, {})) deliver(peer_, message);
  }
  bool has_news() override { return !incoming_.empty(); }

 private:
  std::vector<Message>& incoming_;
  std::vector<Message>& outgoing_;
  NodeId peer_;
};

/// Two nodes, as if in two processes or in one, that unify terms of every kind, use a pool and
/// reclaim garbage.
class Conversation {
 public:
  explicit Conversation(std::size_t processes)
      : options_{.nodes = 2 / processes,
                 .transfer = {Transfer::Mode::Levels, 3},
                 .heap = {.first = 4096, .largest = 1 << 20}},
        first_(NodeId{0}, program(), options_, processes),
        second_(NodeId{1}, program(), options_, processes) {
    first_.install(
        std::make_unique<Network>(first_, std::make_unique<Mailbox>(to_first_, to_second_, NodeId{1})));
    second_.install(
        std::make_unique<Network>(second_, std::make_unique<Mailbox>(to_second_, to_first_, NodeId{0})));
    Turns(first_).begin(start);
    Turns(second_).begin(nullptr);
  }

  /// Gives the number of messages, each of which `tamper` has seen with its number.
  std::size_t run(const std::function<void(std::size_t, Message&)>& tamper) {
    std::size_t count = 0;
    for (int round = 0; round < 30; ++round) {
      for (const auto& [node, mail] : {std::pair(&first_, &to_first_), std::pair(&second_, &to_second_)}) {
        for (Message& message : *mail) tamper(count++, message);
        Turns(*node).take(1000);
        if (Alarms alarms; !Turns(*node).take(1000)) Turns(*node).prepare_to_sleep(alarms);
      }
    }
    return count;
  }

 private:
  static const Program& program() {
    static const Program kProgram({});
    return kProgram;
  }

  static void start(Node& node) {
    Heap& heap = node.heap();
    const auto goal = [&](std::string_view module, std::string_view name,
                          std::initializer_list<Term> arguments) -> Goal& {
      return node.make_goal(*program().find(Atom::named(module), Atom::named(name), arguments.size()),
                            arguments);
    };
    const auto assortment = [&] {
      const std::vector<Term> items{Term::atom("a"),
                                    heap.real(1.5),
                                    make_string(heap, "text"),
                                    heap.variable(),
                                    make_vector(heap, std::vector<Term>(20)),
                                    make_vector(heap, {Term::nil()})};
      return heap.compound(Atom::named("f"), {heap.list(items), heap.list(items)});
    };
    const Term pool = heap.variable();
    const auto requests = [&] {
      const Term key = heap.compound(Atom::named("key"), {make_string(heap, "k")});
      return heap.list(
          std::vector{heap.compound(Atom::named("put"), {key, assortment(), heap.variable()}),
                      heap.compound(Atom::named("put"), {Term::atom("b"), pool, heap.variable()}),
                      heap.compound(Atom::named("carbon_copy"), {heap.variable()})});
    };
    auto& network = node.service<Network>();
    network.reclaimer().ask_for_round();
    network.spawn(NodeId{1}, goal("builtin", "=", {assortment(), assortment()}));
    network.spawn(NodeId{1}, goal("pool", "open", {pool, requests()}));
    node.schedule(goal("pool", "new", {Term::nil(), pool}));
    node.schedule(goal("pool", "open", {pool, requests()}));
  }

  RunOptions options_;
  std::vector<Message> to_first_;
  std::vector<Message> to_second_;
  Node first_;
  Node second_;
};

/// The error that the damage caused, or nothing.
std::string after_damage(std::size_t processes, std::size_t victim,
                         const std::function<void(Message&)>& damage) {
  try {
    Conversation(processes).run([&](std::size_t number, Message& message) {
      if (number == victim) damage(message);
    });
  } catch (const Outcome& outcome) {
    EXPECT_EQ(outcome.status, kExitFailed);
    return outcome.report;
  } catch (const std::logic_error& broken_protocol) {
    return broken_protocol.what();
  }
  return "";
}

class Damage : public ::testing::TestWithParam<std::size_t> {
 protected:
  static std::size_t message_count() {
    return Conversation(GetParam()).run([](std::size_t, Message&) {});
  }
};

TEST_P(Damage, AMessageWithoutItsLastWordIsAnError) {
  ASSERT_GT(message_count(), 30U);
  for (std::size_t victim = 0; victim < message_count(); ++victim) {
    EXPECT_THAT(after_damage(GetParam(), victim, [](Message& message) { message.pop_back(); }),
                ::testing::HasSubstr("malformed"))
        << "message " << victim;
  }
}

TEST_P(Damage, AChangedWordIsNeverUndefinedBehaviour) {
  constexpr int kTrials = 3000;
  const std::size_t count = message_count();
  std::mt19937_64 random(1);
  int errors = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const std::string error = after_damage(GetParam(), random() % count, [&](Message& message) {
      Word& word = message[random() % message.size()];
      const std::array<Word, 4> changed{random(), random() % 64, word ^ (Word{1} << random() % 64), word + 1};
      word = changed[random() % changed.size()];
    });
    errors += error.empty() ? 0 : 1;
  }
  EXPECT_GT(errors, kTrials / 3);
}

INSTANTIATE_TEST_SUITE_P(Processes, Damage, ::testing::Values(1, 2));

}  // namespace
}  // namespace kl1
