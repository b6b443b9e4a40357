// Reads terms, from a whole source file or from text that arrives a piece at a time.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "syntax/diagnostics.hpp"
#include "syntax/expr.hpp"
#include "syntax/source.hpp"

namespace kl1::syntax {

/// Every clause that can be read. After an error, reading goes on from the next full stop.
std::vector<Expr> read_source(const SourceFile& file, Diagnostics& diagnostics);

/// Finds where the first clause of a growing text ends, so that a Parser can be given all of it.
class ClauseFinder {
 public:
  /// The length of the clause with its full stop, or nothing if more input is needed to tell. Each call's
  /// text must start with that of the call before, until a length is given. If the text `is_whole` and has
  /// no full stop, all of it counts.
  std::optional<std::size_t> find(std::string_view text, bool is_whole);

 private:
  std::size_t scanned_ = 0;  ///< The end of the last token that is known to be complete.
};

}  // namespace kl1::syntax
