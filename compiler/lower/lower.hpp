// Lowers a program in normal form to the IR.
#pragma once

#include <optional>
#include <span>

#include "front/normal_form.hpp"
#include "lower/ir.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::passes {
struct Analysis;
}

namespace kl1::lower {

/// Runs the passes, lowers, and verifies the result if ir::should_verify(). Without `optimise`, every
/// argument is a term and every built-in is a call. `with_traced_code` adds a second entry for each
/// predicate, as runtime/debug/tracer.hpp describes. Nothing if there are errors.
std::optional<ir::Unit> lower_program(const front::Program& program, bool optimise,
                                      syntax::Diagnostics& diagnostics, bool with_traced_code = false);

/// The lowering alone, so that a dump can show IR that the verifier would refuse.
ir::Unit lower_analysed(const front::Program& program, std::span<const passes::Analysis> analyses,
                        bool optimise, bool with_traced_code);

}  // namespace kl1::lower
