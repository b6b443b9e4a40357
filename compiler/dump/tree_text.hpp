// Prints what the passes have decided about each predicate, for --dump=tree.
#pragma once

#include <span>
#include <string>

#include "passes/analysis.hpp"

namespace kl1::dump {

std::string tree_text(const front::Program& program, std::span<const passes::Analysis> analyses);

// The sections of that for one predicate, so that the test of a pass can show only its own.

/// The calling convention, and what else was found while it was chosen.
std::string preference_text(const passes::Preference& preference);
std::string mobility_text(Mobility mobility);
/// A line of primitive tests for each alternative of each clause.
std::string rows_text(const front::Predicate& predicate, const passes::Analysis& analysis);
std::string decisions_text(const front::Predicate& predicate, const passes::Analysis& analysis);

}  // namespace kl1::dump
