#include "repl/workspace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "driver/translation.hpp"
#include "front/rewriting.hpp"
#include "launch/run/stop_signals.hpp"
#include "launch/run/supervision.hpp"
#include "lower/lower.hpp"
#include "repl/answers.hpp"

namespace kl1::repl {
namespace {

constexpr const char* kQuery = "?- goal";

/// `Goal` becomes `Query(Variables...) :- Goal`, without those that start with an underscore.
void make_query(front::Expr& goal, std::vector<std::string>& names) {
  if (goal.is_compound("?-", 1)) goal = front::Expr(std::move(goal.args[0]));
  front::Expr head = front::make_atom(kQuery, goal.position);
  front::for_each_variable(goal, [&](const front::Expr& variable) {
    if (variable.text.starts_with('_') || std::ranges::count(names, variable.text) > 0) return;
    names.push_back(variable.text);
    head.kind = front::Expr::Kind::Compound;
    head.args.push_back(variable);
  });
  const front::Position position = goal.position;
  goal = front::make_compound(":-", position, std::move(head), std::move(goal));
}

}  // namespace

std::string Workspace::text_of(const std::vector<Typed>& clauses) {
  std::string text;
  for (const Typed& clause : clauses) text += clause.text + '\n';
  return text;
}

std::unique_ptr<jit::LoadedUnit> Workspace::compile(front::Program& program,
                                                    const front::Surroundings& surroundings,
                                                    syntax::Diagnostics& diagnostics) const {
  if (!diagnostics.has_errors()) front::resolve_names(program, surroundings, diagnostics);
  const auto unit = driver::check_and_lower(program, options_, diagnostics);
  driver::print(diagnostics, options_);
  return unit ? std::make_unique<jit::LoadedUnit>(jit::compile(*unit, {options_.optimise})) : nullptr;
}

bool Workspace::rebuild(std::vector<syntax::SourceFile> files, std::vector<Typed> typed) {
  // What has been warned of is not warned of again for each clause that is typed.
  syntax::Diagnostics diagnostics = driver::make_diagnostics(options_, typed.size() == typed_.size());
  front::Program program;
  for (const syntax::SourceFile& file : files) front::add_file(program, file, diagnostics);
  front::add_file(program, {"<typed>", text_of(typed)}, diagnostics, {"main"});
  std::unique_ptr<jit::LoadedUnit> code;
  if (!program.predicates.empty() || diagnostics.has_errors()) {
    code = compile(program, {.is_open = true}, diagnostics);
    if (!code) return false;
  }
  code_ = std::move(code);
  files_ = std::move(files);
  typed_ = std::move(typed);
  defined_.clear();
  for (const front::Predicate& predicate : program.predicates) defined_.insert(predicate.name);
  return true;
}

bool Workspace::load(const std::vector<std::string>& paths) {
  std::vector<std::string> all;
  all.reserve(files_.size() + paths.size());
  for (const syntax::SourceFile& file : files_) all.push_back(file.path());
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (std::ranges::none_of(
            all, [&](const std::string& other) { return std::filesystem::equivalent(path, other, ignored); }))
      all.push_back(path);
  }
  syntax::Diagnostics diagnostics;
  std::vector<syntax::SourceFile> files;
  for (const std::string& path : all) {
    if (std::optional<syntax::SourceFile> file = syntax::load_source(path, diagnostics))
      files.push_back(std::move(*file));
  }
  if (!diagnostics.has_errors()) return rebuild(std::move(files), typed_);
  driver::print(diagnostics, options_);
  return false;
}

bool Workspace::add_clause(const std::string& text, const std::string& indicator) {
  std::vector<Typed> typed = typed_;
  const auto last = std::ranges::find(typed.rbegin(), typed.rend(), indicator, &Typed::indicator);
  typed.insert(last == typed.rend() ? typed.end() : last.base(), {indicator, text});
  return rebuild(files_, std::move(typed));
}

bool Workspace::forget(const std::string& indicator) {
  std::vector<Typed> typed = typed_;
  const auto is_meant = [&](const Typed& clause) {
    return clause.indicator == indicator || clause.indicator.starts_with(indicator + '/');
  };
  if (std::erase_if(typed, is_meant) > 0) return rebuild(files_, std::move(typed));
  throw Fault(fmt::format("no clause of '{}' has been typed; :list shows those that have", indicator));
}

std::vector<std::string> Workspace::names() const {
  std::vector<std::string> names;
  const auto add = [&names](std::string_view module, std::string_view name) {
    if (name.empty() || std::islower(static_cast<unsigned char>(name[0])) == 0 ||
        name.find('$') != std::string_view::npos)
      return;
    if (module == "main" || module == "builtin") names.emplace_back(name);
    if (module != "guard" && module != "new") names.push_back(fmt::format("{}:{}", module, name));
  };
  for (const front::Name& name : defined_) add(name.module, name.name);
  for (const auto& [module, operation] : Library::standard().operations()) add(module, operation.name);
  return names;
}

Outcome Workspace::run(const std::string& goal) {
  syntax::Diagnostics diagnostics = driver::make_diagnostics(options_, false);
  front::Program source;
  std::vector<std::string> names;
  front::add_file(source, {"<goal>", goal}, diagnostics,
                  {"main", [&names](front::Expr& term) { make_query(term, names); }});
  const std::unique_ptr<jit::LoadedUnit> query = compile(source, {true, defined_}, diagnostics);
  if (!query) return {kExitBadInput, "error\n"};

  std::vector<abi::Unit*> units{&query->unit()};
  if (code_) units.push_back(&code_->unit());
  const Program program(units, Library::standard(), Program::Binding::Late, options_.run.code());
  const front::Name& name = source.predicates[0].name;
  const Predicate& entry = *program.find(Atom::named(name.module), Atom::named(name.name), name.arity);
  std::string answers;
  StopSignals signals(StopSignals::CtrlC::EndsRun);
  Outcome outcome =
      kl1::run(program, options_.run, [&](Node& node) { start_query(node, entry, names, answers); },
               {nullptr, &signals});
  if (outcome.status == kExitDone || outcome.status == kExitDeadlock)
    fmt::print("{}", answers.empty() && outcome.status == kExitDone ? "yes\n" : answers);
  std::fflush(stdout);
  fmt::print(stderr, "{}", outcome.report);
  return outcome;
}

}  // namespace kl1::repl
