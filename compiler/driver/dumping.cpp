#include "driver/dumping.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "driver/translation.hpp"
#include "dump/ir_text.hpp"
#include "dump/normal_text.hpp"
#include "dump/tree_text.hpp"
#include "front/large_stack.hpp"
#include "jit/jit.hpp"
#include "kl1/error.hpp"
#include "lower/lower.hpp"
#include "lower/verify.hpp"
#include "passes/analysis.hpp"

namespace kl1::driver {
namespace {

void write_dump(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw Fault(fmt::format("cannot write the dump: {}", std::strerror(errno)));
}

std::string llvm_dump(const ir::Unit& unit, const Options& options) {
  if constexpr (KL1_JIT) {
    if (unit.has_inline_c)
      throw Fault("a program with inline C has no LLVM IR, since it is compiled through C++; -C writes that");
    return jit::llvm_text(unit, {options.optimise, options.has_lines});
  }
  throw Fault("--dump=llvm needs a build with LLVM");
}

/// Gives whether the sources were free of errors.
bool dump_unit(const Options& options, std::span<const std::string> sources, Completeness completeness) {
  syntax::Diagnostics diagnostics = make_diagnostics(options);
  const front::Program program = analyse(sources, completeness, diagnostics);
  add_warnings(program, options, diagnostics);
  const auto analyses = passes::analyse_predicates(program, options.optimise, diagnostics);
  print(diagnostics, options);
  if (!analyses) return false;

  if (options.dump == Stage::Normal) write_dump(dump::normal_text(program));
  if (options.dump == Stage::Tree) write_dump(dump::tree_text(program, *analyses));
  if (options.dump < Stage::Ir) return true;

  const ir::Unit unit =
      lower::lower_analysed(program, *analyses, options.optimise, options.keeps_traced_code);
  // Printing comes first, so that the block that the verifier blames can be looked up.
  if (options.dump == Stage::Ir) write_dump(dump::ir_text(unit));
  ir::verify(unit);
  if (options.dump == Stage::Llvm) write_dump(llvm_dump(unit, options));
  return true;
}

}  // namespace

int print_dump(const Options& options) {
  // As without --dump, -c, -S and -C make a unit of each file.
  const bool is_separate = options.action != Action::Link && options.action != Action::Run;
  const std::size_t together = is_separate ? 1 : options.sources.size();
  const Completeness completeness = is_separate               ? Completeness::Part
                                    : options.foreign.empty() ? Completeness::Unknown
                                                              : Completeness::Extended;
  bool is_sound = true;
  front::with_large_stack([&] {
    for (std::span rest = options.sources; is_sound && !rest.empty(); rest = rest.subspan(together))
      is_sound = dump_unit(options, rest.first(together), completeness);
  });
  return is_sound ? kExitDone : kExitBadInput;
}

}  // namespace kl1::driver
