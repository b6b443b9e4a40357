// Name resolution, and the errors for names that mean nothing.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "front/front.hpp"
#include "front/rewriting.hpp"
#include "front/synonyms.hpp"
#include "kl1/program.hpp"
#include "syntax/spelling.hpp"

namespace kl1::front {
namespace {

/// A module may define these for itself; the other built-ins hide its own predicates, as in KLIC.
bool yields_to_user(const Name& name) {
  constexpr auto kYielding =
      std::to_array<std::string_view>({"print", "putc", "unbound", "=..", "search_character", "idle",
                                       "readint", "start_measure", "report_measure"});
  return std::ranges::find(kYielding, name.name) != kYielding.end() ||
         is_body_synonym({"builtin", name.name, name.arity});
}

bool is_guard_only(const Name& name) {
  constexpr auto kTests = std::to_array<std::string_view>(
      {"<",    ">",     "=<",     ">=",     "=:=",     "=\\=",    "\\=",
       "@<",   "@>",    "@=<",    "@>=",    "$<",      "$>",      "$=<",
       "$>=",  "$=:=",  "$=\\=",  "wait",   "atom",    "integer", "atomic",
       "list", "float", "vector", "string", "compare", "hash",    "current_priority"});
  return std::ranges::find(kTests, name.name) != kTests.end();
}

/// What those who know Prolog write.
using Habit = std::pair<std::string_view, std::string_view>;
constexpr auto kHabits = std::to_array<Habit>({
    {"is", "arithmetic is written X := Expression"},
    {"!", "KL1 has no cut: a clause commits at its '|'"},
    {"write", "builtin:print(X) prints a term and a newline"},
    {"writeln", "builtin:print(X) prints a term and a newline"},
    {"nl", "builtin:print(X) prints a term and a newline"},
    {"fail", "KL1 does not backtrack; return a result such as no, or end the run with unix:exit(1)"},
    {"\\+", "KL1 has no negation as failure; put the other case after 'otherwise.'"},
    {"==", "compare in the guard, before '|': = for terms, or =:= for integers"},
    {"halt", "a run ends when no goal is left, or at unix:exit(Status)"},
});

class Resolver {
 public:
  Resolver(Program& program, const Surroundings& surroundings, syntax::Diagnostics& diagnostics)
      : program_(program),
        surroundings_(surroundings),
        diagnostics_(diagnostics),
        known_(surroundings.predicates) {}

  void resolve() {
    for (const auto& [module, operation] : library_.operations()) {
      known_.insert({std::string(module), std::string(operation.name), operation.modes.size()});
    }
    for (std::size_t index = 0; index < program_.predicates.size(); ++index) define(index);
    // Conditionals follow their clauses in the program; reports should follow the text.
    std::multimap<std::tuple<std::size_t, std::uint32_t, std::uint32_t>, Name> uses;
    for (Predicate& predicate : program_.predicates) {
      for (Clause& clause : predicate.clauses) resolve(clause, predicate.name.module);
      for (auto& [position, name] : std::exchange(undefined_, {}))
        uses.emplace(std::tuple(predicate.file, position.line, position.column), std::move(name));
    }
    for (const auto& [place, name] : uses) {
      const auto [file, line, column] = place;
      // Advice looks through every name in the program.
      diagnostics_.error(program_.files[file], {line, column},
                         diagnostics_.shows_next_error() ? complaint(name) + advice(name) : "");
    }
  }

 private:
  void define(std::size_t index) {
    const Predicate& predicate = program_.predicates[index];
    const syntax::SourceFile& file = program_.files[predicate.file];
    const auto [entry, is_new] = defined_.emplace(predicate.name, index);
    if (!is_new || surroundings_.predicates.contains(predicate.name)) {
      diagnostics_.error(file, predicate.position, indicator(predicate.name) + " is defined in two files");
      const Predicate& other = program_.predicates[entry->second];
      if (!is_new) diagnostics_.note(program_.files[other.file], other.position, "the other definition");
    }
    if ((is_built_in(predicate.name) && !yields_to_user(predicate.name)) ||
        is_operator_goal(predicate.name)) {
      diagnostics_.warning(
          file, predicate.position,
          fmt::format("{} is hidden by a built-in; call it with its module's name, or rename it",
                      indicator({"", predicate.name.name, predicate.name.arity})));
    }
    known_.insert(predicate.name);
    own_modules_.insert(predicate.name.module);
  }

  [[nodiscard]] bool is_built_in(const Name& name) const {
    return library_.find("builtin", name.name, name.arity) != nullptr ||
           is_body_synonym({"builtin", name.name, name.arity});
  }

  [[nodiscard]] bool is_programs_own(const Name& name) const {
    return defined_.contains(name) || surroundings_.predicates.contains(name);
  }

  void resolve(Clause& clause, const std::string& module) {
    for (const Expr& pattern : clause.head) check_constants(pattern);
    for (const std::vector<Expr>& guard : clause.guards) {
      for (const Expr& test : guard) check_constants(test);
    }
    std::vector<Goal> added;
    for (Goal& goal : clause.body) {
      for (const Expr& argument : goal.args) check_constants(argument);
      Name& callee = goal.callee;
      if (callee.module.empty()) {
        callee.module = module;
        if (is_built_in(callee) && !(yields_to_user(callee) && is_programs_own(callee)))
          callee.module = "builtin";
      }
      if (goal.kind != Goal::Kind::Call) continue;
      if (!is_programs_own(callee)) {
        if (std::optional<Goal> unification = expand_body_synonym(goal))
          added.push_back(std::move(*unification));
      }
      if (const auto own = defined_.find(callee); own != defined_.end()) {
        goal.target = own->second;
      } else if (callee.module != "generic") {
        check(callee, goal.position);
      }
    }
    std::ranges::move(added, std::back_inserter(clause.body));
  }

  void check_constants(const Expr& expr) {
    if (const std::optional<Name> name = predicate_constant(expr)) check(*name, expr.position);
    for (const Expr& part : expr.args) check_constants(part);
  }

  void check(const Name& name, Position position) {
    if (known_.contains(name) || library_.find(name.module, name.name, name.arity) != nullptr) return;
    if (name.module == "host" && surroundings_.may_have_host && !own_modules_.contains(name.module)) return;
    if (name.module == "new" ? surroundings_.has_extensions : surroundings_.is_open && !is_guard_only(name))
      return;
    if (!surroundings_.is_complete && !own_modules_.contains(name.module) && name.module != "new" &&
        name.module != "builtin")
      return;
    undefined_.emplace_back(position, name);
  }

  static std::string complaint(const Name& name) {
    if (name.module != "new") return "undefined predicate " + indicator(name);
    return fmt::format("unknown class {} with {} arguments in generic:new", syntax::quote_atom(name.name),
                       name.arity);
  }

  [[nodiscard]] std::string advice(const Name& name) const {
    if (is_guard_only(name)) return "; this test belongs in the guard, before '|'";
    if (const auto habit = std::ranges::find(kHabits, name.name, &Habit::first); habit != kHabits.end())
      return "; " + std::string(habit->second);
    std::vector<std::string_view> modules;
    std::vector<std::string_view> neighbours;
    const Name* elsewhere = nullptr;
    for (const Name& other : known_) {
      modules.push_back(other.module);
      if (other.module == name.module && other.name == name.name) return suggest(other);
      if (other.module == name.module) neighbours.push_back(other.name);
      if (other.name == name.name && other.arity == name.arity && other.module != "guard" &&
          other.module != "new")
        elsewhere = &other;
    }
    if (elsewhere != nullptr && name.module != "new") return suggest(*elsewhere);
    if (neighbours.empty()) {
      const auto module = syntax::nearest(name.module, modules);
      return module ? fmt::format("; did you mean the module {}?", *module)
                    : "; no file given defines that module, so add its file to the command";
    }
    const auto nearest = syntax::nearest(name.name, neighbours);
    if (!nearest && name.module == "new")
      return fmt::format("; the classes are {}",
                         fmt::join(std::set(neighbours.begin(), neighbours.end()), ", "));
    if (!nearest) return "; define it, or name its module as in module:" + syntax::quote_atom(name.name);
    const Name same_arity{name.module, std::string(*nearest), name.arity};
    return suggest(known_.contains(same_arity) ? same_arity
                                               : *known_.lower_bound({name.module, same_arity.name, 0}));
  }

  static std::string suggest(const Name& name) {
    if (name.module == "new") return fmt::format("; did you mean {} with {}?", name.name, name.arity);
    return fmt::format("; did you mean {}?", indicator(name));
  }

  Program& program_;
  const Surroundings& surroundings_;
  syntax::Diagnostics& diagnostics_;
  const Library& library_ = Library::standard();
  std::map<Name, std::size_t> defined_;
  std::set<Name> known_;
  std::set<std::string> own_modules_;
  std::vector<std::pair<Position, Name>> undefined_;
};

}  // namespace

void resolve_names(Program& program, const Surroundings& surroundings, syntax::Diagnostics& diagnostics) {
  Resolver(program, surroundings, diagnostics).resolve();
}

}  // namespace kl1::front
