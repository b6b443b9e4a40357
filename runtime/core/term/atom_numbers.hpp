// What the runtime alone may ask of the atom table.
#pragma once

#include <cstdint>
#include <optional>

#include "kl1/term.hpp"

namespace kl1 {

/// The standard order: by name, with `[]` first.
bool precedes(Atom left, Atom right);

/// For code that packs an atom into fewer bits than a word. Nothing if this process has no such atom. The
/// name of tuples counts as one.
std::optional<Atom> atom_numbered(std::size_t number);

}  // namespace kl1
