// Reading the atom table in line. It is append-only, so that needs no lock.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "kl1/term.hpp"

namespace kl1 {

struct AtomEntry {
  std::string_view name;
  std::uint64_t hash = 0;
  std::uint64_t order_key = 0;  ///< The first bytes of the name, which settle most comparisons.
};

inline constexpr std::size_t kMaxAtoms = std::size_t{1} << 28;
inline constexpr std::size_t kAtomsInChunk = std::size_t{1} << 10;
using AtomChunk = std::array<AtomEntry, kAtomsInChunk>;

// The first chunk stands apart, so that the two atoms that always exist need no start-up.
extern AtomChunk first_atom_chunk;
extern AtomChunk* later_atom_chunks[kMaxAtoms / kAtomsInChunk];

inline AtomEntry& atom_entry(std::size_t number) {
  if (number < kAtomsInChunk) return first_atom_chunk[number];
  return (*later_atom_chunks[number / kAtomsInChunk])[number % kAtomsInChunk];
}

[[gnu::cold]] bool precedes_by_whole_name(Atom left, Atom right);

/// The standard order: by name, with `[]` first.
[[gnu::always_inline]] inline bool precedes(Atom left, Atom right) {
  const AtomEntry& ours = atom_entry(left.number());
  const AtomEntry& theirs = atom_entry(right.number());
  return ours.order_key != theirs.order_key ? ours.order_key < theirs.order_key
                                            : precedes_by_whole_name(left, right);
}

/// For code that packs an atom into fewer bits than a word. Nothing if this process has no such atom. The
/// name of tuples counts as one.
std::optional<Atom> atom_numbered(std::size_t number);

}  // namespace kl1
