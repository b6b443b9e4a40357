// Atoms by their numbers, for code that packs one into fewer bits than a word.
#pragma once

#include <cstdint>
#include <optional>

#include "kl1/term.hpp"

namespace kl1 {

/// Nothing if this process has no such atom. The name of tuples counts as one.
std::optional<Atom> atom_numbered(std::size_t number);

}  // namespace kl1
