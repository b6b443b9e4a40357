// Compiles a few clauses, so that a test can show them beside what a stage of the compiler makes of them.
// These tests check that each pass does its job; tests/programs checks that the result means the same.
#pragma once

#include <string>
#include <vector>

#include "front/normal_form.hpp"
#include "lower/ir.hpp"
#include "passes/analysis.hpp"

namespace kl1::test {

/// Each text is part of a `kl1c --dump`, after a newline so that the expected text can start on its own line.
class Compiled {
 public:
  /// The clauses go in the module m. Throws if they have an error.
  explicit Compiled(const std::string& clauses, bool optimise = true, const std::string& path = "test.kl1");
  Compiled(const Compiled&) = delete;
  Compiled& operator=(const Compiled&) = delete;

  [[nodiscard]] std::string normal() const;

  // Of the first predicate.
  [[nodiscard]] std::string rows() const;
  [[nodiscard]] std::string tree() const;

  // A line for each predicate.
  [[nodiscard]] std::string conventions() const;
  [[nodiscard]] std::string mobilities() const;

  /// A line for each function, that says which version of which predicate it is.
  [[nodiscard]] std::string versions() const;
  /// The function that has this line in versions().
  [[nodiscard]] std::string ir(const std::string& version) const;
  /// Only its blocks whose names start with `role`.
  [[nodiscard]] std::string ir_blocks(const std::string& version, const std::string& role) const;
  /// Only its lines that have `word` in them.
  [[nodiscard]] std::string ir_lines(const std::string& version, const std::string& word) const;

  [[nodiscard]] const passes::Analysis& analysis(std::size_t predicate = 0) const {
    return analyses_.at(predicate);
  }
  /// Lowered and verified.
  [[nodiscard]] ir::Unit unit() const;

 private:
  bool optimise_;
  front::Program program_;
  std::vector<passes::Analysis> analyses_;
};

}  // namespace kl1::test
