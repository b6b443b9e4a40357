// Explains why a goal failed, by trying its predicate's clauses again from the copies in the image.
#pragma once

#include <span>
#include <string>

#include "kl1/node.hpp"

namespace kl1::debug {

/// Lines for a report: a note for each of the first few clauses.
std::string explain_rejection(Node& node, const Predicate& predicate, std::span<const Term> arguments);

/// How an error at run time is usually mended, as a line for a report, or nothing.
std::string advice_for(std::string_view why);

}  // namespace kl1::debug
