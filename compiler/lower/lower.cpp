#include "lower/lower.hpp"

#include "lower/effort.hpp"
#include "lower/splitting.hpp"
#include "lower/unit.hpp"
#include "lower/verify.hpp"
#include "passes/analysis.hpp"

namespace kl1::lower {

std::optional<ir::Unit> lower_program(const front::Program& program, bool optimise,
                                      syntax::Diagnostics& diagnostics, bool with_traced_code) {
  const std::optional<std::vector<Analysis>> analyses =
      passes::analyse_predicates(program, optimise, diagnostics);
  if (!analyses) return std::nullopt;
  ir::Unit unit = lower_analysed(program, *analyses, optimise, with_traced_code);
  if (ir::should_verify()) ir::verify(unit);
  return unit;
}

ir::Unit lower_analysed(const front::Program& program, std::span<const Analysis> analyses, bool optimise,
                        bool with_traced_code) {
  UnitBuilder builder(program, analyses, optimise, with_traced_code);
  ir::Unit unit{.entries = builder.versions().size()};
  for (const auto& [file, code] : program.inline_preludes) {
    unit.inline_preludes.push_back({code.text, program.files[file].path(), code.position});
  }
  // Lowering a version may ask for more.
  while (unit.functions.size() < builder.versions().size()) {
    const ir::Function& function =
        unit.functions.emplace_back(lower_version(builder, builder.versions()[unit.functions.size()]));
    unit.has_inline_c |= has_inline_c(function);
  }
  limit_effort(unit, builder);
  split_long_functions(unit);
  unit.slots = builder.slots();
  unit.image = image::encode(builder.image());
  return unit;
}

}  // namespace kl1::lower
