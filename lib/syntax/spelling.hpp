// How names and constants are spelt so that they read back, and which name a misspelt one was meant to be.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace kl1::syntax {

/// The candidate that the fewest edits turn `word` into, if they are few for its length. The first wins a
/// tie.
std::optional<std::string_view> nearest(std::string_view word, std::span<const std::string_view> candidates);

/// The name, in quotes if it needs them.
std::string quote_atom(std::string_view name);
std::string quote_string(std::string_view bytes);
/// Sixteen significant digits, always with a fraction.
std::string spell_float(double value);

}  // namespace kl1::syntax
