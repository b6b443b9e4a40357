#include "input/guard.hpp"

#include <algorithm>
#include <array>
#include <ranges>

namespace mgtp {
namespace {

using Domain = Guard::Domain;

struct Family {
  std::string_view names;  ///< Separated by spaces.
  Domain domain;
  std::size_t inputs;
  std::size_t outputs;
};

/// guards.kl1 has a clause for each of these.
constexpr auto kTests = std::to_array<Family>({
    {R"(< =< > >= =:= =\=)", Domain::Integer, 2, 0},
    {":=", Domain::Integer, 1, 1},
    {R"($< $=< $> $>= $=:= $=\=)", Domain::Float, 2, 0},
    {"$:=", Domain::Float, 1, 1},
    {"=", Domain::Term, 1, 1},
    {R"(== \== \= @< @=< @> @>= string_less_than string_not_less_than)", Domain::Term, 2, 0},
    {"wait integer float atom atomic list vector string", Domain::Term, 1, 0},
    {"hash vector", Domain::Term, 1, 1},
    {"functor string", Domain::Term, 1, 2},
    {"compare arg vector_element string_element", Domain::Term, 2, 1},
});

/// Other spellings of an operator, and whether the goal's last argument is its result.
struct Alias {
  std::string_view name;
  std::string_view meaning;
  std::size_t operands;
  bool has_result;
};
constexpr auto kAliases = std::to_array<Alias>({
    {"is", ":=", 2, false},          {"diff", "\\=", 2, false},
    {"less_than", "<", 2, false},    {"not_greater_than", "=<", 2, false},
    {"greater_than", ">", 2, false}, {"not_less_than", ">=", 2, false},
    {"equal", "=:=", 2, false},      {"not_equal", "=\\=", 2, false},
    {"add", "+", 2, true},           {"subtract", "-", 2, true},
    {"multiply", "*", 2, true},      {"divide", "/", 2, true},
    {"modulo", "mod", 2, true},      {"and", "/\\", 2, true},
    {"or", "\\/", 2, true},          {"exclusive_or", "xor", 2, true},
    {"shift_left", "<<", 2, true},   {"shift_right", ">>", 2, true},
    {"plus", "+", 1, true},          {"minus", "-", 1, true},
    {"complement", "\\", 1, true},
});

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  for (const auto word : std::views::split(text, ' ')) words.emplace_back(word.begin(), word.end());
  return words;
}

bool is_among(const Term& term, std::string_view names) {
  return term.kind == Term::Kind::Function && std::ranges::count(words_of(names), term.name.name()) > 0;
}

bool has_result_first(std::string_view name) { return name == ":=" || name == "$:=" || name == "="; }

const Term* find_bad_operand(const Term& term, Domain domain) {
  const bool is_integer = domain == Domain::Integer;
  if (term.is_variable() || term.kind == (is_integer ? Term::Kind::Integer : Term::Kind::Float))
    return nullptr;
  if (term.is(is_integer ? "int" : "float", 1))
    return find_bad_operand(term.args[0], is_integer ? Domain::Float : Domain::Integer);
  const std::string_view unary =
      is_integer ? R"(+ - \)" : "+ - sqrt exp log sin cos tan asin acos atan sinh cosh tanh ceil floor";
  const std::string_view binary = is_integer ? R"(+ - * / mod /\ \/ xor << >>)" : "+ - * / pow";
  if (term.args.empty() || term.args.size() > 2 || !is_among(term, term.args.size() == 1 ? unary : binary))
    return &term;
  for (const Term& operand : term.args) {
    if (const Term* bad = find_bad_operand(operand, domain)) return bad;
  }
  return nullptr;
}

}  // namespace

std::optional<Guard> Guard::from_goal(const Term& goal) {
  for (const Alias& alias : kAliases) {
    if (!goal.is(alias.name, alias.operands + (alias.has_result ? 1 : 0))) continue;
    Term operation = Term::function(alias.meaning, goal.args);
    operation.args.resize(alias.operands);
    return from_goal(alias.has_result ? Term::function(":=", {goal.args.back(), operation}) : operation);
  }
  for (const Family& family : kTests) {
    if (goal.args.size() != family.inputs + family.outputs || !is_among(goal, family.names)) continue;
    Guard guard{std::string(goal.name.name()), family.domain};
    const auto middle = goal.args.begin() + static_cast<std::ptrdiff_t>(family.inputs);
    guard.inputs.assign(goal.args.begin(), middle);
    guard.outputs.assign(middle, goal.args.end());
    if (has_result_first(guard.name)) std::swap(guard.inputs, guard.outputs);
    return guard;
  }
  return std::nullopt;
}

std::vector<std::string_view> Guard::names() {
  std::vector<std::string_view> names;
  for (const Family& family : kTests) std::ranges::copy(words_of(family.names), std::back_inserter(names));
  return names;
}

Term Guard::goal() const {
  Terms args = inputs;
  args.insert(has_result_first(name) ? args.begin() : args.end(), outputs.begin(), outputs.end());
  return Term::function(name, std::move(args));
}

const Term* Guard::bad_operand() const {
  for (const Term& input : inputs) {
    if (const Term* bad = domain != Domain::Term ? find_bad_operand(input, domain) : nullptr) return bad;
  }
  return nullptr;
}

bool Guard::prepare(const Variables& known) {
  const auto is_known = [&known](const Term& term) { return is_covered(term, known); };
  if (name == "=" && !is_known(inputs[0]) && is_known(outputs[0])) std::swap(inputs, outputs);
  return std::ranges::all_of(inputs, is_known);
}

std::vector<Guard> take_ready(std::vector<Guard>& waiting, Variables& known) {
  std::vector<Guard> ready;
  for (auto guard = waiting.begin(); guard != waiting.end();) {
    if (!guard->prepare(known)) {
      ++guard;
      continue;
    }
    known.merge(variables_of(guard->outputs));
    ready.push_back(std::move(*guard));
    waiting.erase(guard);
    guard = waiting.begin();
  }
  return ready;
}

}  // namespace mgtp
