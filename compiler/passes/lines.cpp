#include "passes/lines.hpp"

#include <algorithm>

namespace kl1::passes {

Lines::Lines(const Selection& selection) : selection_(selection), links_(1 + selection.commits.size()) {
  for (const Row& row : selection.rows) {
    LineId line = row.commit ? static_cast<LineId>(*row.commit + 1) : kOtherwise;
    for (auto check = row.checks.rbegin(); check != row.checks.rend(); ++check) line = prepend(*check, line);
    rows_.push_back(line);
  }
}

LineId Lines::prepend(const Check& check, LineId rest) {
  const std::uint64_t key = (2 * check.test + (check.expected ? 1 : 0)) << 32 | rest;
  const auto [entry, is_new] = numbers_.try_emplace(key, static_cast<LineId>(links_.size()));
  if (!is_new) return entry->second;
  const Test& tested = selection_.tests[check.test];
  const auto test = static_cast<std::uint32_t>(check.test);
  const auto subject =
      tested.kind == Test::Kind::HasShape ? static_cast<std::uint32_t>(tested.operands[0]) : kNone;
  const Link next = links_[rest];
  links_.push_back({test, check.expected, subject, rest, next.length + 1,
                    subject == kNone ? std::min(test, next.least_test) : next.least_test,
                    std::min(subject, next.least_subject)});
  return entry->second;
}

const Shape* Lines::exact_shape(LineId line, ValueId subject) const {
  const Shape* wanted = nullptr;
  for (; links_[line].least_subject <= subject; line = links_[line].rest) {
    if (links_[line].subject != subject) continue;
    if (const Shape& shape = selection_.tests[links_[line].test].shape; shape.is_exact()) wanted = &shape;
  }
  return wanted;
}

template <class MayConcern, class Judge>
std::optional<LineId> Lines::without(LineId line, const MayConcern& may_concern, const Judge& judge) {
  kept_.clear();
  LineId untouched = line;
  std::size_t kept_before = 0;
  for (; may_concern(links_[line]); line = links_[line].rest) {
    const Link& link = links_[line];
    const std::optional<bool> has_passed = judge(link);
    if (!has_passed) {
      kept_.push_back({link.test, link.expected});
      continue;
    }
    if (!*has_passed) return std::nullopt;
    untouched = link.rest;
    kept_before = kept_.size();
  }
  while (kept_before > 0) untouched = prepend(kept_[--kept_before], untouched);
  return untouched;
}

std::optional<LineId> Lines::without_test(LineId line, TestId test, bool outcome) {
  return without(
      line, [test](const Link& link) { return link.least_test <= test; },
      [=](const Link& link) {
        return link.test == test ? std::optional(link.expected == outcome) : std::nullopt;
      });
}

std::optional<LineId> Lines::without_shapes(LineId line, ValueId subject, const Shape* found) {
  return without(
      line, [subject](const Link& link) { return link.least_subject <= subject; },
      [&](const Link& link) -> std::optional<bool> {
        if (link.subject != subject) return std::nullopt;
        return found != nullptr && selection_.tests[link.test].shape.covers(*found);
      });
}

}  // namespace kl1::passes
