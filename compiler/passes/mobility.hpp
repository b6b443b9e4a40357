// Finds the predicates whose goals lead to `@node(any)`, which the runtime unfolds to feed an idle node.
#pragma once

#include <vector>

#include "front/normal_form.hpp"
#include "kl1/program.hpp"

namespace kl1::passes {

/// For each of the program's predicates.
std::vector<Mobility> find_mobilities(const front::Program& program);

}  // namespace kl1::passes
