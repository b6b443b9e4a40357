// Lowers a program in normal form to the IR.
#pragma once

#include <optional>

#include "front/normal_form.hpp"
#include "lower/ir.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::lower {

/// Without `optimise`, every argument is a term and every built-in is a call. Nothing if there are errors.
std::optional<ir::Unit> lower_program(const front::Program& program, bool optimise,
                                      syntax::Diagnostics& diagnostics);

}  // namespace kl1::lower
