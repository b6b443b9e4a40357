// The generator `random_numbers`: an endless list, each cell of which is made when it is first needed.
//
// A list's state is a data object, so making one takes no C++ object. It stands in the generator's record in
// place of a handle, and like a handle it starts with the address of the generator, of which a node has one.
#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/scheduler/wakeups.hpp"
#include "kl1/node.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

enum RandomField : std::uint8_t { kRandomGenerator = 1, kRandomRange, kRandomState };

class RandomStateClass final : public ObjectClass {
 public:
  constexpr RandomStateClass() : ObjectClass("random_numbers", kRandomState) {}
};
constexpr RandomStateClass kRandomStateClass;

/// The seed's three 16-bit parts, in the opposite order.
std::int64_t seeded(std::int64_t seed) {
  return ((seed & 0xFFFF) << 32) | (seed & 0xFFFF0000) | ((seed >> 32) & 0xFFFF);
}

/// Gives the numbers of nrand48(3), as KLIC does, without the cost of calling it.
Term next_random(Term* fields) {
  constexpr std::uint64_t kMultiplier = 0x5DEECE66D;
  constexpr std::uint64_t kIncrement = 11;
  constexpr std::uint64_t kMask = (std::uint64_t{1} << 48) - 1;
  const std::uint64_t state =
      (static_cast<std::uint64_t>(fields[kRandomState].as_integer()) * kMultiplier + kIncrement) & kMask;
  fields[kRandomState] = Term::integer(static_cast<std::int64_t>(state));
  return Term::integer(static_cast<std::uint32_t>(state >> 17) %
                       static_cast<std::uint32_t>(fields[kRandomRange].as_integer()));
}

Term variable_behind(Heap& heap, const Goal& record) {
  const Term variable = heap.variable();
  *variable.cells() = record.term();
  return variable;
}

/// Its alignment makes its address look like an integer to the collector.
class alignas(16) RandomNumbers final : public Generator {
 public:
  using Generator::Generator;

  void demand(Node& node, Term variable) override {
    // The record moves on to the tail, and leaves the waiting goals behind.
    Heap& heap = node.heap();
    Goal& record = *Goal::of(*variable.cells());
    heap.write(variable.cells(), std::exchange(record.link, kNoGoal));
    const Term cell = heap.cons(next_random(record.priority.cells()), variable_behind(heap, record));
    if (!Wakeups::try_to_wake_one(node, variable, cell)) node.bind(variable, cell);
  }
};

struct RandomService final : Service {
  explicit RandomService(Node& node) : generator(node.heap()) {}

  RandomNumbers generator;
};

Progress new_random_numbers(Call& call) {
  constexpr std::int64_t kWidestRange = std::int64_t{1} << 31;
  if (call.integer(1) <= 0) throw Fault("the range must be positive");
  Heap& heap = call.node().heap();
  const Resource& generator = call.node().service<RandomService>().generator;
  Term* const fields = heap.allocate(1 + kRandomState);
  fields[0] = kRandomStateClass.header();
  fields[kRandomGenerator] = Term::pointer(&generator, 0);
  fields[kRandomRange] = Term::integer(std::min(call.integer(1), kWidestRange));
  fields[kRandomState] = Term::integer(seeded(call.arguments().size() > 2 ? call.integer(2) : 0));
  const Goal& record = *new (heap.allocate(abi::kGoalHeaderWords))
                           Goal{&kGeneratorRecord, kNoGoal, Term::pointer(fields, abi::kObjectTag)};
  return call.answer(0, variable_behind(heap, record));
}

}  // namespace

void add_random_numbers(Library& library) {
  library.add("new",
              {{"random_numbers", "?i", new_random_numbers}, {"random_numbers", "?ii", new_random_numbers}});
}

}  // namespace kl1
