// The files that have been loaded and the clauses that have been typed, compiled, and the running of goals on
// them.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "driver/options.hpp"
#include "front/front.hpp"
#include "jit/jit.hpp"

namespace kl1::repl {

/// Each change prints its diagnostics, and gives false, having changed nothing, if there are errors.
class Workspace {
 public:
  explicit Workspace(const driver::Options& options) : options_(options) {}

  /// Reads these and every other loaded file afresh.
  bool load(const std::vector<std::string>& paths);
  /// To module main, after the others of its predicate.
  bool add_clause(const std::string& text, const std::string& indicator);
  /// The typed clauses of `name/arity`, or of `name`.
  bool forget(const std::string& indicator);
  [[nodiscard]] std::string typed_text() const { return text_of(typed_); }
  /// Of the predicates that a goal can call, as it would write them.
  [[nodiscard]] std::vector<std::string> names() const;

  /// Prints the answers or the report.
  Outcome run(const std::string& goal);

 private:
  struct Typed {
    std::string indicator;
    std::string text;
  };

  static std::string text_of(const std::vector<Typed>& clauses);
  bool rebuild(std::vector<syntax::SourceFile> files, std::vector<Typed> typed);
  /// Null if there are errors.
  std::unique_ptr<jit::LoadedUnit> compile(front::Program& program, const front::Surroundings& surroundings,
                                           syntax::Diagnostics& diagnostics) const;

  const driver::Options& options_;
  std::vector<syntax::SourceFile> files_;
  std::vector<Typed> typed_;
  std::set<front::Name> defined_;
  std::unique_ptr<jit::LoadedUnit> code_;
};

}  // namespace kl1::repl
