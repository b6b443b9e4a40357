// The generator `random_numbers`: an endless list, each cell of which is made when it is first needed.
#include <algorithm>
#include <cstdint>

#include "kl1/node.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

/// Gives the numbers of nrand48(3), as KLIC does, without the cost of calling it.
class RandomNumbers final : public Generator {
 public:
  RandomNumbers(Heap& heap, std::int64_t range, std::int64_t seed)
      : Generator(heap),
        range_(static_cast<std::uint32_t>(std::min(range, kWidestRange))),
        state_(seeded(static_cast<std::uint64_t>(seed))) {}

  void demand(Node& node, Term variable) override {
    node.bind(variable, node.heap().cons(Term::integer(next()), node.generated_variable(*this)));
  }

 private:
  static constexpr std::int64_t kWidestRange = std::int64_t{1} << 31;
  static constexpr std::uint64_t kMultiplier = 0x5DEECE66D;
  static constexpr std::uint64_t kIncrement = 11;
  static constexpr std::uint64_t kStateMask = (std::uint64_t{1} << 48) - 1;

  /// The seed's three 16-bit parts, in the opposite order.
  static std::uint64_t seeded(std::uint64_t seed) {
    return ((seed & 0xFFFF) << 32) | (seed & 0xFFFF0000) | ((seed >> 32) & 0xFFFF);
  }

  std::uint32_t next() {
    state_ = (state_ * kMultiplier + kIncrement) & kStateMask;
    return static_cast<std::uint32_t>(state_ >> 17) % range_;
  }

  std::uint32_t range_;
  std::uint64_t state_;
};

Progress new_random_numbers(Call& call) {
  if (call.integer(1) <= 0) throw Fault("the range must be positive");
  const std::int64_t seed = call.arguments().size() > 2 ? call.integer(2) : 0;
  Node& node = call.node();
  return call.answer(0, node.generated_variable(node.heap().make<RandomNumbers>(call.integer(1), seed)));
}

}  // namespace

void add_random_numbers(Library& library) {
  library.add("new",
              {{"random_numbers", "?i", new_random_numbers}, {"random_numbers", "?ii", new_random_numbers}});
}

}  // namespace kl1
