// Decides which predicates get fast code. Special versions and inline paths cost compile time, so a large
// program gets them where they are most likely to matter: in small predicates that are deep in loops.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "front/normal_form.hpp"
#include "passes/conventions.hpp"

namespace kl1::passes {

/// For each predicate, the number of special versions that it may have.
std::vector<std::size_t> allow_versions(const front::Program& program,
                                        std::span<const Preference> preferences,
                                        std::span<const std::size_t> loop_depths);

}  // namespace kl1::passes
