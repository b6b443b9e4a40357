#include "front/synonyms.hpp"

#include <array>
#include <utility>

#include "front/rewriting.hpp"
#include "kl1/program.hpp"

namespace kl1::front {
namespace {

struct Synonym {
  std::string_view name;
  std::size_t arity;
  std::string_view module;  ///< This and `meaning` name what is called instead.
  std::string_view meaning;
  std::optional<std::size_t> subject;  ///< The argument that the last one hands back.
};

constexpr auto kSynonyms = std::to_array<Synonym>({
    {"apply", 2, "generic", "apply"},
    {"floating_point_to_integer", 2, "generic", "int"},
    {"vector", 3, "generic", "size", 0},
    {"string", 4, "generic", "string", 0},
    {"vector_element", 4, "builtin", "vector_element", 0},
    {"string_element", 4, "builtin", "string_element", 0},
    {"functor", 4, "builtin", "functor", 0},
    {"arg", 4, "builtin", "arg", 1},
});

std::optional<Synonym> synonym_named(const Name& name) {
  const bool is_in_functor_table =
      name.module == "functor_table" && (name.name == "functor" || name.name == "arg");
  if (name.module != "builtin" && !is_in_functor_table) return std::nullopt;
  for (const Synonym& synonym : kSynonyms) {
    if (synonym.name == name.name && synonym.arity == name.arity) return synonym;
  }
  constexpr std::string_view kFloats = "floating_arithmetics";
  const Operation* const on_floats = Library::standard().find(kFloats, name.name, name.arity);
  if (on_floats == nullptr) return std::nullopt;
  return Synonym{on_floats->name, name.arity, kFloats, on_floats->name};
}

}  // namespace

void expand_guard_synonym(Expr& test) {
  const Position at = test.position;
  if (test.is_compound("string", 2)) {
    test.args.push_back(make_variable("_", at));
  } else if (test.is_compound("floating_point_to_integer", 2)) {
    test =
        make_compound(":=", at, std::move(test.args[1]), make_compound("int", at, std::move(test.args[0])));
  } else if (test.is_compound("module", 2) || test.is_compound("code", 4)) {
    // KLIC ignores their other arguments.
    test = make_method_call(
        make_compound(test.text == "code" ? "predicate" : "module", at, std::move(test.args[0])));
  }
}

std::optional<Goal> expand_body_synonym(Goal& goal) {
  const std::optional<Synonym> synonym = synonym_named(goal.callee);
  if (!synonym) return std::nullopt;
  std::optional<Goal> handing_back;
  if (synonym->subject) {
    handing_back = Goal{Goal::Kind::Unify,
                        {"builtin", "=", 2},
                        {goal.args.back(), goal.args[*synonym->subject]},
                        goal.position};
    goal.args.pop_back();
  }
  goal.callee = {std::string(synonym->module), std::string(synonym->meaning), goal.args.size()};
  return handing_back;
}

bool is_body_synonym(const Name& name) { return synonym_named(name).has_value(); }

}  // namespace kl1::front
