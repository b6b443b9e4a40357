// Shows the values that a goal has given its variables.
#pragma once

#include <string>
#include <vector>

#include "kl1/node.hpp"

namespace kl1::repl {

/// Starts a goal of the predicate on new variables with these names. When the run ends, `text` gets a line
/// such as `X = 42` for each that has a value.
void start_query(Node& node, const Predicate& predicate, const std::vector<std::string>& names,
                 std::string& text);

}  // namespace kl1::repl
