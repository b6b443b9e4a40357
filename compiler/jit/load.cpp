// The members of Runtime that need the compiler.
#include "check/check.hpp"
#include "embed/runtime_state.hpp"
#include "front/front.hpp"
#include "front/large_stack.hpp"
#include "jit/jit.hpp"
#include "lower/lower.hpp"

namespace kl1 {
namespace {

using Severity = syntax::Message::Severity;

std::vector<Diagnostic> with_severity(const syntax::Diagnostics& diagnostics, Severity severity) {
  std::vector<Diagnostic> found;
  for (const syntax::Message& message : diagnostics.messages()) {
    if (message.severity == severity)
      found.push_back({message.path, message.position.line, message.position.column, message.text});
  }
  return found;
}

std::vector<Diagnostic> load(Runtime::State& state, std::optional<syntax::SourceFile> file,
                             syntax::Diagnostics& diagnostics) {
  const auto lock = state.lock();
  front::with_large_stack([&] {
    front::Program program;
    if (file) front::add_file(program, std::move(*file), diagnostics);
    if (!diagnostics.has_errors()) front::resolve_names(program, {false, state.defined, true}, diagnostics);
    if (!diagnostics.has_errors()) {
      check::check_reachability(program, diagnostics);
      check::check_modes(program, false, diagnostics);
    }
    const std::optional<ir::Unit> unit = lower::lower_program(program, true, diagnostics);
    if (unit && unit->has_inline_c)
      diagnostics.error(program.files[0].path(), "inline C must be compiled ahead of time");
    if (diagnostics.has_errors())
      throw Error({Status::BadSource, with_severity(diagnostics, Severity::Error), diagnostics.render()});
    if (program.predicates.empty()) return;
    const auto loaded = std::make_shared<jit::LoadedUnit>(jit::compile(*unit, {}));
    state.add_unit(loaded->unit(), loaded);
    for (const front::Predicate& predicate : program.predicates) state.defined.insert(predicate.name);
  });
  return with_severity(diagnostics, Severity::Warning);
}

}  // namespace

std::vector<Diagnostic> Runtime::load_file(const std::string& path) {
  syntax::Diagnostics diagnostics;
  return load(*state_, syntax::load_source(path, diagnostics), diagnostics);
}

std::vector<Diagnostic> Runtime::load_string(std::string_view source, const std::string& name) {
  syntax::Diagnostics diagnostics;
  return load(*state_, syntax::decode_source(name, std::string(source), diagnostics), diagnostics);
}

}  // namespace kl1
