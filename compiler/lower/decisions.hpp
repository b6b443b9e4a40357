// Lowers a predicate's decision tree: the code from the top of its loop to its commits.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "lower/body.hpp"
#include "lower/table_data.hpp"

namespace kl1::lower {

class DecisionLowering {
 public:
  DecisionLowering(TermBuilder& builder, const Frame& frame);

  /// Adds the tree to the current block.
  void lower();

  /// The block that the tree reaches when a clause commits, if it ever does.
  [[nodiscard]] std::optional<BlockId> commit_block(std::size_t commit) const { return commits_[commit]; }
  /// The block that it reaches when none does, with the second argument of `kl1_suspend` in awaited().
  [[nodiscard]] BlockId stop_block() const { return stop_; }
  [[nodiscard]] Operand awaited() const { return awaited_; }
  /// Gives the clause's variables their values, in the current block.
  std::vector<Origin> origins(const passes::Commit& commit);

 private:
  using Cache = std::map<passes::ValueId, Datum>;
  using Cases = std::map<passes::Shape::Kind, std::vector<std::pair<passes::Shape, BlockId>>>;

  BlockId block_for(passes::DecisionId decision);
  Datum datum(passes::ValueId id, Cache& cache);
  Operand machine_number(passes::ValueId id, Number type, Cache& cache);
  Operand local_for(passes::ValueId id);
  Operand load_part(passes::ValueId id);
  /// A block that notes the variable and goes on with the decision's unbound branch.
  BlockId note(const passes::Decision& decision, Operand variable, Word added_tag = 0);

  void lower_decision(const passes::Decision& decision);
  void lower_switch(const passes::Decision& decision);
  /// Goes on if the word, as it is, has none of the shapes.
  void test_shapes(Operand word, const Cases& cases, const passes::Decision& decision);
  BlockId case_block(passes::ValueId subject, const passes::Shape& shape, passes::DecisionId next);
  void dispatch_on_name(Operand word, const std::vector<std::pair<passes::Shape, BlockId>>& cases,
                        BlockId otherwise);
  void lower_test(const passes::Decision& decision);
  void lower_relation(const passes::Decision& decision, const passes::Test& test);
  void lower_helper(const passes::Decision& decision, const passes::Test& test);
  void lower_build(const passes::Decision& decision, const passes::Test& test);
  void lower_inline_c(const passes::Decision& decision, const passes::Test& test);
  /// The local for a test's first output, whether or not anything uses it.
  Operand output_of(passes::TestId test);

  TermBuilder& builder_;
  TableData tables_{builder_};
  const Frame& frame_;
  const passes::Selection& selection_;
  const passes::DecisionTree& tree_;
  Operand awaited_;
  std::optional<Operand> failure_;  ///< What to pass for `awaited` if nothing was noted.
  BlockId stop_;
  std::vector<std::optional<BlockId>> blocks_;
  std::vector<std::optional<BlockId>> commits_;
  std::vector<std::optional<Operand>> locals_;
  std::vector<bool> is_switched_;  ///< For each value. The other parts are loaded where they are used.
  std::vector<passes::DecisionId> pending_;
  std::multimap<std::pair<passes::ValueId, passes::Shape>, passes::ValueId> parts_;
  std::map<passes::TestId, passes::ValueId> outputs_;
};

}  // namespace kl1::lower
