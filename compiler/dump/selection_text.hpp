// Names the values, tests and commits that a predicate's rows and its decision tree are made of.
//
//   A1      argument 1         T2   the output of test 2
//   A1.0    its part 0         V7   value 7, whose text is too long to repeat
#pragma once

#include <string>
#include <vector>

#include "passes/guards.hpp"

namespace kl1::dump {

class SelectionText {
 public:
  SelectionText(const front::Predicate& predicate, const passes::Selection& selection);

  [[nodiscard]] const std::string& value(passes::ValueId id) const { return values_[id]; }
  [[nodiscard]] std::string test(passes::TestId id) const;
  /// "clause 2", counting from 1.
  [[nodiscard]] std::string clause(std::size_t commit) const;
  /// " with X = A0.0, N = A1" for the variables that the body needs, or nothing.
  [[nodiscard]] std::string bindings(std::size_t commit) const;
  /// A line for each value that goes by a name such as V7.
  [[nodiscard]] const std::string& abbreviations() const { return abbreviations_; }

  static std::string shape(const passes::Shape& shape);

 private:
  [[nodiscard]] std::string spell(const passes::Value& spelt) const;
  [[nodiscard]] std::string list(const std::vector<passes::ValueId>& ids) const;
  [[nodiscard]] std::string built_term(const passes::Test& build) const;

  const front::Predicate& predicate_;
  const passes::Selection& selection_;
  std::vector<std::string> values_;
  std::string abbreviations_;
};

}  // namespace kl1::dump
