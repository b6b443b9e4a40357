#include "dump/term_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "syntax/diagnostics.hpp"
#include "syntax/position.hpp"
#include "syntax/spelling.hpp"
#include "syntax/writer.hpp"

namespace kl1::dump {
namespace {

using front::Expr;

/// syntax::text_of() is for messages: it merges the versions of a variable, and shows control characters as
/// '?'.
class ExactTerms final : public syntax::WholeTermSource {
 public:
  explicit ExactTerms(std::span<const std::string> variables) : variables_(variables) {}

  syntax::TermHandle handle(const Expr& expr, std::size_t skipped = 0) {
    places_.push_back({&expr, skipped});
    return places_.size();
  }

  syntax::Outline outline(syntax::TermHandle term) override {
    using Kind = syntax::Outline::Kind;
    last_ = places_[term - 1];
    const Expr& expr = *last_.expr;
    switch (expr.kind) {
      case Expr::Kind::Variable: return {Kind::Verbatim, variables_[front::number_of(expr)]};
      case Expr::Kind::Atom: return {Kind::Atom, expr.text};
      case Expr::Kind::Integer: return {.kind = Kind::Integer, .integer = expr.integer};
      case Expr::Kind::Float: return {.kind = Kind::Float, .real = expr.real};
      case Expr::Kind::String: return {Kind::String, expr.text};
      case Expr::Kind::List: return {.kind = Kind::ListCell, .arity = 2, .identity = term};
      case Expr::Kind::Vector: return {.kind = Kind::Vector, .arity = expr.args.size(), .identity = term};
      case Expr::Kind::Compound: break;
    }
    return {.kind = Kind::Compound, .text = expr.text, .arity = expr.args.size(), .identity = term};
  }

  syntax::TermHandle part(std::size_t index) override {
    const Expr& expr = *last_.expr;
    const std::size_t position = last_.skipped + index;
    const bool is_more = expr.kind == Expr::Kind::List && index == 1 && position + 1 < expr.args.size();
    return is_more ? handle(expr, position) : handle(expr.args[position]);
  }

 private:
  struct Place {
    const Expr* expr = nullptr;
    std::size_t skipped = 0;  ///< Of a list's elements.
  };

  std::span<const std::string> variables_;
  std::vector<Place> places_;
  Place last_;
};

}  // namespace

std::string escaped(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::string_view character = text.substr(0, syntax::column_bytes(text));
    text.remove_prefix(character.size());
    if (character == "\n") {
      shown += "\\n";
    } else if (syntax::made_safe(character) == character) {
      shown += character;
    } else {
      for (const char byte : character) shown += fmt::format("\\{:03o}", static_cast<unsigned char>(byte));
    }
  }
  return shown;
}

std::string name_text(const front::Name& name) {
  std::string atom = syntax::quote_atom(name.name);
  // Otherwise builtin:(=)/2 would look like the predicate :=/2.
  if (std::ispunct(static_cast<unsigned char>(atom[0])) != 0 && atom[0] != '\'') atom = '(' + atom + ')';
  return escaped(fmt::format("{}{}/{}", name.module.empty() ? "" : syntax::quote_atom(name.module) + ':',
                             atom, name.arity));
}

std::string term_text(const Expr& term, std::span<const std::string> variables, std::size_t enough) {
  ExactTerms terms(variables);
  return escaped(terms.text_of(terms.handle(term), enough));
}

std::vector<std::string> variable_names(const front::Clause& clause) {
  std::vector<std::string> names(clause.variables);
  const auto note = [&names](const Expr& variable) { names[front::number_of(variable)] = variable.text; };
  for (const Expr& pattern : clause.head) front::for_each_variable(pattern, note);
  for (const std::vector<Expr>& guard : clause.guards) {
    for (const Expr& test : guard) front::for_each_variable(test, note);
  }
  for (const front::Goal& goal : clause.body) {
    for (const Expr& argument : goal.args) front::for_each_variable(argument, note);
    if (goal.pragma) front::for_each_variable(goal.pragma->argument, note);
  }

  std::set<std::string> taken(names.begin(), names.end());
  for (std::string& name : names) {
    if (name.find_first_of("~'") == std::string::npos) continue;
    if (name.starts_with('~')) name = "T_" + name.substr(1);
    std::ranges::replace(name, '\'', '_');
    while (!taken.insert(name).second) name += '_';
  }
  return names;
}

}  // namespace kl1::dump
