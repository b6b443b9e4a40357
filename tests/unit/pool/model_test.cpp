// Sends seeded streams of requests to the pools, with each answer filled in from a plain std::map. A pool
// that disagrees fails to unify its answer, which ends the run with an error.
#include <gtest/gtest.h>

#include <map>
#include <random>

#include "data/common/answers.hpp"
#include "data/common/predicates.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "network/lifetimes.hpp"
#include "network/network.hpp"

namespace kl1::pool {
namespace {

const Program& program() {
  static const Library kLibrary = [] {
    Library library;
    add_pool_predicates(library);
    add_keyed_pools(library);
    Lifetimes::add_protocol(library);
    return library;
  }();
  static const Program kProgram({}, kLibrary);
  return kProgram;
}

const Predicate& predicate(std::string_view module, std::string_view name, std::size_t arity) {
  return *program().find(Atom::named(module), Atom::named(name), arity);
}

/// Writes requests whose outputs are already what they should be.
class Model {
 public:
  enum class Dialect : std::uint8_t { Distributed, KeyedSet };

  Model(Heap& heap, unsigned seed, Dialect dialect) : heap_(heap), random_(seed), dialect_(dialect) {}

  Term requests(int count, Term rest) {
    std::vector<Term> requests(count);
    for (Term& request : requests) {
      const unsigned choice = random_() % 40;
      request = choice == 0                                       ? whole_pool_request()
                : choice < 16 && dialect_ == Dialect::Distributed ? update()
                                                                  : keyed_request();
    }
    return heap_.list(requests, rest);
  }

 private:
  static constexpr int kFirstList = 1 << 30;

  Term message(std::string_view name, std::initializer_list<Term> arguments) {
    return heap_.compound(Atom::named(name), arguments);
  }

  /// Integers, short functors and long ones, so that the standard order is that of the numbers.
  Term key(int number) {
    if (number < 6) return Term::integer(number);
    return number < 9 ? message("k", {Term::integer(number)})
                      : message("l", {Term::integer(number), Term::nil()});
  }
  /// Integers and then lists, likewise.
  Term value(int number) {
    return number < kFirstList ? Term::integer(number)
                               : heap_.cons(message("v", {Term::integer(number)}), Term::nil());
  }
  int new_value() { return static_cast<int>(random_() % 1000) + (random_() % 3 == 0 ? kFirstList : 0); }

  Term update() {
    const int number = static_cast<int>(random_() % 12);
    const int operand = new_value();
    const auto [entry, is_new] = entries_.try_emplace(number, operand);
    int& held = entry->second;
    switch (random_() % 6) {
      case 0:
        return message("put_if_absent", {key(number), value(operand),
                                         is_new ? Term::atom("added") : message("present", {value(held)})});
      case 1: held = std::max(held, operand); return message("max", {key(number), value(operand)});
      default: break;
    }
    if (held >= kFirstList || operand >= kFirstList) {
      held = std::min(held, operand);
      return message("min", {key(number), value(operand)});
    }
    held += is_new ? 0 : operand;
    return message("add", {key(number), value(operand)});
  }

  Term keyed_request() {
    const int number = static_cast<int>(random_() % 12);
    const auto found = entries_.find(number);
    const std::optional<Term> old =
        found != entries_.end() ? std::optional(value(found->second)) : std::nullopt;
    const Term listed = old ? heap_.cons(*old, Term::nil()) : Term::nil();
    const auto store = [&] { return value(entries_[number] = new_value()); };
    switch (random_() % 10) {
      case 0: entries_.erase(number); return message("get_if_any", {key(number), if_any(heap_, old)});
      case 1: entries_.erase(number); return message("get_all", {key(number), listed});
      case 2: return message("get_if_any_and_put", {key(number), if_any(heap_, old), store()});
      case 3: {
        const Term offered = old ? store() : value(0);
        return message("get_and_put_if_any", {key(number), if_any(heap_, old), offered,
                                              if_any(heap_, old ? std::nullopt : std::optional(offered))});
      }
      case 4: {
        const Term status = Term::atom(old ? "replaced" : "added");
        return message("put",
                       {key(number), store(), dialect_ == Dialect::KeyedSet ? if_any(heap_, old) : status});
      }
      case 5: return message("empty", {key(number), yes_or_no(!old)});
      default: return message("carbon_copy", {key(number), listed});
    }
  }

  Term whole_pool_request() {
    std::vector<Term> pairs;
    pairs.reserve(entries_.size());
    for (const auto& [number, held] : entries_)
      pairs.push_back(make_vector(heap_, {key(number), value(held)}));
    const unsigned choice = random_() % 8;
    if (choice == 0 && dialect_ == Dialect::KeyedSet && !entries_.empty()) {
      entries_.erase(entries_.begin());
      return message("get_min_if_any", {pairs.front()});
    }
    if (choice > 5 && dialect_ == Dialect::Distributed)
      return message("size", {Term::integer(std::ssize(entries_))});
    if (choice == 1) entries_.clear();
    return message(choice == 1 ? "get_all" : "carbon_copy", {heap_.list(pairs)});
  }

  Heap& heap_;
  std::mt19937 random_;
  Dialect dialect_;
  std::map<int, int> entries_;
};

TEST(Model, AKeyedSetAgreesBeforeAndAfterItBecomesATree) {
  static const Predicate kCreate = predicate("keyed_set", "create", 1);
  for (unsigned seed = 0; seed < 20; ++seed) {
    const Outcome outcome = run(program(), {}, [seed](Node& node) {
      Model model(node.heap(), seed, Model::Dialect::KeyedSet);
      node.schedule(node.make_goal(kCreate, {model.requests(1000, Term::nil())}));
    });
    ASSERT_EQ(outcome.report, "") << "seed " << seed;
  }
}

/// Streams on different nodes take turns: each starts with a key that the one before binds by its last
/// `sync`.
void take_turns(Node& node, unsigned seed) {
  static const Predicate kNew = predicate("pool", "new", 2);
  static const Predicate kOpen = predicate("pool", "open", 2);
  Heap& heap = node.heap();
  const auto term = [&heap](std::string_view name, Term argument) {
    return heap.compound(Atom::named(name), {argument});
  };
  const Term options[] = {term("capacity", seed % 2 == 0 ? Term::integer(3) : Term::atom("infinite")),
                          term("directory_cache", Term::atom(seed / 2 % 2 == 0 ? "on" : "off")),
                          term("ownership", Term::atom(seed / 4 % 2 == 0 ? "stay" : "move")),
                          term("protocol", Term::atom(seed / 8 % 2 == 0 ? "simplified" : "full")),
                          term("small_writes", Term::atom(seed / 16 % 2 == 0 ? "home" : "writer")),
                          term("layout", Term::atom(seed < 120   ? "cached"
                                                    : seed < 140 ? "hashed"
                                                                 : "centralized"))};
  const Term pool = heap.variable();
  node.schedule(node.make_goal(kNew, {heap.list(options), pool}));

  constexpr int kEnoughToGather = 1500;
  Model model(heap, seed, Model::Dialect::Distributed);
  Term turn = Term::atom("done");
  for (std::uint32_t stream = 0; stream < 12; ++stream) {
    const Term wait =
        heap.compound(Atom::named("empty"), {std::exchange(turn, heap.variable()), yes_or_no(true)});
    const Term requests =
        model.requests(seed % 11 == 0 ? kEnoughToGather : 15, heap.cons(term("sync", turn), Term::nil()));
    Goal& goal = node.make_goal(kOpen, {pool, heap.cons(wait, requests)});
    const NodeId where{static_cast<std::uint32_t>(stream % node.node_count())};
    if (where == node.id()) {
      node.schedule(goal);
    } else {
      node.service<Network>().spawn(where, goal);
    }
  }
}

TEST(Model, ADistributedPoolAgreesUnderEveryOptionAndTransferMode) {
  constexpr Transfer kTransfers[] = {{}, {Transfer::Mode::Levels, 1}, {Transfer::Mode::Eager}};
  for (unsigned seed = 0; seed < 160; ++seed) {
    const RunOptions options{
        .nodes = 1 + seed % 5, .transfer = kTransfers[seed % 3], .heap = {.collect_always = seed % 7 == 0}};
    ASSERT_EQ(run(program(), options, [seed](Node& node) { take_turns(node, seed); }).report, "")
        << "seed " << seed;
  }
}

}  // namespace
}  // namespace kl1::pool
