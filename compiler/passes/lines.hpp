// What is left of a row while a decision tree is built: the checks that it has yet to pass, and its commit.
// Lines share their tails and equal lines have one number, so that copying and comparing them is cheap.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "passes/guards.hpp"

namespace kl1::passes {

using LineId = std::uint32_t;

class Lines {
 public:
  static constexpr LineId kOtherwise = 0;

  explicit Lines(const Selection& selection);

  /// The row must be one of the selection's.
  [[nodiscard]] LineId of(const Row& row) const {
    return rows_[static_cast<std::size_t>(&row - selection_.rows.data())];
  }
  [[nodiscard]] std::size_t length(LineId line) const { return links_[line].length; }
  [[nodiscard]] bool has_passed(LineId line) const {
    return line != kOtherwise && line <= selection_.commits.size();
  }
  /// Of a line that has passed.
  static std::size_t commit_of(LineId line) { return line - 1; }
  [[nodiscard]] TestId next_test(LineId line) const { return links_[line].test; }
  /// The last exact shape that the line asks of the value, or null.
  [[nodiscard]] const Shape* exact_shape(LineId line, ValueId subject) const;

  /// These give the line without the checks that are now settled, or nothing if one of those fails.
  std::optional<LineId> given_outcome(LineId line, TestId test, bool outcome) {
    if (links_[line].least_test > test) return line;
    return without_test(line, test, outcome);
  }
  /// `found` is null for an unbound variable.
  std::optional<LineId> given_shape(LineId line, ValueId subject, const Shape* found) {
    if (links_[line].least_subject > subject) return line;
    return without_shapes(line, subject, found);
  }

 private:
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};

  struct Link {
    std::uint32_t test = kNone;
    bool expected = true;
    std::uint32_t subject = kNone;  ///< If the test is of its shape.
    LineId rest = 0;
    std::uint32_t length = 0;
    /// Over the whole line. Numbers mostly rise along a line, so a search can stop early.
    std::uint32_t least_test = kNone;
    std::uint32_t least_subject = kNone;
  };

  LineId prepend(const Check& check, LineId rest);
  std::optional<LineId> without_test(LineId line, TestId test, bool outcome);
  std::optional<LineId> without_shapes(LineId line, ValueId subject, const Shape* found);
  /// `judge` says of each link whether its check passed, if it knows, for as long as `may_concern` holds.
  template <class MayConcern, class Judge>
  std::optional<LineId> without(LineId line, const MayConcern& may_concern, const Judge& judge);

  const Selection& selection_;
  std::vector<Link> links_;  ///< The first are the empty lines: `otherwise`, and then each commit's.
  std::unordered_map<std::uint64_t, LineId> numbers_;
  std::vector<LineId> rows_;
  std::vector<Check> kept_;  ///< Scratch space for without().
};

}  // namespace kl1::passes
