// Lowers a program in normal form to the IR.
#pragma once

#include <optional>

#include "front/normal_form.hpp"
#include "lower/ir.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::lower {

/// Without `optimise`, every argument is a term and every built-in is a call. `with_traced_code` adds a
/// second entry for each predicate, as runtime/debug/tracer.hpp describes. Nothing if there are errors.
std::optional<ir::Unit> lower_program(const front::Program& program, bool optimise,
                                      syntax::Diagnostics& diagnostics, bool with_traced_code = false);

}  // namespace kl1::lower
