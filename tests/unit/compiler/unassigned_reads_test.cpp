// The search for reads of unassigned locals takes short cuts, so it is compared with one that takes none.
#include "lower/unassigned_reads.hpp"

#include <gtest/gtest.h>

#include <random>
#include <utility>

namespace kl1::ir {
namespace {

Operand local_number(std::size_t index) { return {Operand::Kind::Local, index}; }
Instruction assignment_to(std::size_t local) { return {Op::Move, local_number(local), {number(0)}}; }
Instruction read_of(std::size_t local) { return {Op::Spill, std::nullopt, {local_number(local)}}; }

/// With one local, and with loops that may have several ways in.
Function random_function(std::mt19937& random) {
  Function function{.locals = {Type::Bits}, .blocks = std::vector<Block>(2 + random() % 24)};
  const std::size_t count = function.blocks.size();
  for (std::size_t index = 0; index < count; ++index) {
    Block& block = function.blocks[index];
    if (index > 0 && random() % 4 == 0) block.instructions.push_back(assignment_to(0));
    if (index > count / 2 && random() % 4 == 0) block.instructions.push_back(read_of(0));
    for (std::size_t edges = 1 + random() % 2; edges > 0; --edges)
      block.terminator.targets.push_back(1 +
                                         (random() % 4 == 0 ? random() : index + random() % 3) % (count - 1));
  }
  return function;
}

bool some_path_reads_first(const Function& function) {
  std::vector<bool> seen(function.blocks.size());
  for (std::vector<BlockId> pending{0}; !pending.empty();) {
    const BlockId id = pending.back();
    pending.pop_back();
    if (seen[id]) continue;
    seen[id] = true;
    const Block& block = function.blocks[id];
    if (block.instructions.empty()) {
      pending.insert(pending.end(), block.terminator.targets.begin(), block.terminator.targets.end());
    } else if (!block.instructions[0].result) {
      return true;
    }
  }
  return false;
}

TEST(UnassignedReads, AreFoundJustWhenAPlainSearchFindsThem) {
  constexpr int kCases = 20'000;
  std::mt19937 random(1);
  int unsound = 0;
  for (int round = 0; round < kCases; ++round) {
    const Function function = random_function(random);
    const bool expected = some_path_reads_first(function);
    ASSERT_EQ(find_unassigned_read(function).has_value(), expected) << "in round " << round;
    unsound += expected ? 1 : 0;
  }
  EXPECT_GT(unsound, kCases / 10);
  EXPECT_LT(unsound, kCases - kCases / 10);
}

/// As in a long body: each local is assigned on both sides of a branch, and all are read at the end. A
/// quadratic search would take billions of steps.
TEST(UnassignedReads, AreFoundQuicklyInAHugeFunction) {
  constexpr std::size_t kLocals = 50'000;
  Function function{.locals = std::vector(kLocals, Type::Bits)};
  Block last;
  for (std::size_t local = 0; local < kLocals; ++local) {
    const BlockId fork = function.blocks.size();
    const Block side{{assignment_to(local)}, {Terminator::Kind::Jump, {}, {fork + 3}}};
    function.blocks.push_back({{}, {Terminator::Kind::Branch, {number(0), number(0)}, {fork + 1, fork + 2}}});
    function.blocks.insert(function.blocks.end(), 2, side);
    last.instructions.insert(last.instructions.end(), {read_of(local), assignment_to(local)});
  }
  function.blocks.push_back(std::move(last));
  EXPECT_FALSE(find_unassigned_read(function).has_value());

  function.blocks[function.blocks.size() - 2].instructions.clear();
  EXPECT_EQ(find_unassigned_read(function).value_or(UnassignedRead()).local, kLocals - 1);
}

}  // namespace
}  // namespace kl1::ir
