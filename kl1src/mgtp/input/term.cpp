#include "input/term.hpp"

#include <algorithm>
#include <bit>
#include <cctype>

#include "kl1/sequences.hpp"
#include "syntax/spelling.hpp"
#include "syntax/writer.hpp"

namespace mgtp {
namespace {

class Outliner final : public kl1::syntax::WholeTermSource {
 public:
  static kl1::syntax::TermHandle handle(const Term& term) { return reinterpret_cast<std::uintptr_t>(&term); }

  kl1::syntax::Outline outline(kl1::syntax::TermHandle handle) override {
    using Shape = kl1::syntax::Outline::Kind;
    last_ = reinterpret_cast<const Term*>(handle);
    kl1::syntax::Outline outline{Shape::Atom,        last_->name.name(),
                                 last_->value,       std::bit_cast<double>(last_->value),
                                 last_->args.size(), handle};
    switch (last_->kind) {
      case Term::Kind::Variable:
        variable_ = 'X' + std::to_string(last_->value);
        return {Shape::Verbatim, variable_};
      case Term::Kind::Integer: outline.kind = Shape::Integer; break;
      case Term::Kind::Float: outline.kind = Shape::Float; break;
      case Term::Kind::String: outline.kind = Shape::String; break;
      case Term::Kind::Vector: outline.kind = Shape::Vector; break;
      case Term::Kind::Function:
        if (!last_->args.empty()) outline.kind = last_->is(".", 2) ? Shape::ListCell : Shape::Compound;
    }
    return outline;
  }
  kl1::syntax::TermHandle part(std::size_t index) override { return handle(last_->args[index]); }

 private:
  const Term* last_ = nullptr;
  std::string variable_;
};

std::string tptp_quoted(std::string_view text, char quote) {
  std::string quoted(1, quote);
  for (const char character : text) {
    if (character == quote || character == '\\') quoted += '\\';
    if (const auto code = static_cast<unsigned char>(character); code < ' ') {
      quoted += "\\\\" + std::to_string(code) + ';';
    } else {
      quoted += character;
    }
  }
  return quoted + quote;
}

void write_tptp(const Term& term, std::string& text) {
  switch (term.kind) {
    case Term::Kind::Variable: text += 'X'; [[fallthrough]];
    case Term::Kind::Integer: text += std::to_string(term.value); break;
    case Term::Kind::Float: text += kl1::syntax::spell_float(std::bit_cast<double>(term.value)); break;
    case Term::Kind::String: text += tptp_quoted(term.name.name(), '"'); break;
    case Term::Kind::Vector: text += "'{}'"; break;
    case Term::Kind::Function: text += tptp_name(term.name.name());
  }
  for (const Term& argument : term.args) {
    text += &argument == term.args.data() ? '(' : ',';
    write_tptp(argument, text);
  }
  if (!term.args.empty()) text += ')';
}

}  // namespace

Term Term::list(std::vector<Term> elements, Term tail) {
  for (; !elements.empty(); elements.pop_back()) {
    Term cell = function(".");
    cell.args.push_back(std::move(elements.back()));
    cell.args.push_back(std::move(tail));
    tail = std::move(cell);
  }
  return tail;
}

Term Term::most_general(std::int64_t first) const {
  Term general{kind, name, value};
  while (general.args.size() < args.size()) general.args.push_back(variable(first++));
  return general;
}

std::strong_ordering Term::operator<=>(const Term& other) const {
  if (kind != other.kind) return kind <=> other.kind;
  if (name != other.name) return name.name() <=> other.name.name();
  if (value != other.value) return value <=> other.value;
  if (args.size() != other.args.size()) return args.size() <=> other.args.size();
  for (std::size_t index = 0; index < args.size(); ++index) {
    if (const std::strong_ordering order = args[index] <=> other.args[index]; std::is_neq(order))
      return order;
  }
  return std::strong_ordering::equal;
}

void add_variables(const Term& term, Variables& variables) {
  if (term.is_variable()) variables.insert(term.value);
  for (const Term& argument : term.args) add_variables(argument, variables);
}

Variables variables_of(std::span<const Term> terms) {
  Variables variables;
  for (const Term& term : terms) add_variables(term, variables);
  return variables;
}

bool is_covered(const Term& term, const Variables& known) {
  if (term.is_variable()) return known.contains(term.value);
  return std::ranges::all_of(term.args, [&known](const Term& part) { return is_covered(part, known); });
}

Terms as_terms(const Variables& variables) {
  Terms terms;
  terms.reserve(variables.size());
  for (const std::int64_t number : variables) terms.push_back(Term::variable(number));
  return terms;
}

std::size_t symbol_count(const Term& term) {
  std::size_t count = 1;
  for (const Term& argument : term.args) count += symbol_count(argument);
  return count;
}

Term Renumbering::operator()(Term term) {
  apply(term);
  return term;
}

void Renumbering::apply(Term& term) {
  for (Term& argument : term.args) apply(argument);
  if (!term.is_variable()) return;
  const std::int64_t number = std::ranges::find(seen_, term.value) - seen_.begin();
  if (number == std::ssize(seen_)) seen_.push_back(term.value);
  term.value = number;
}

kl1::Term to_heap(kl1::Heap& heap, const Term& term) {
  static const kl1::Atom cell = kl1::Atom::named(".");
  std::vector<kl1::Term> parts;
  if (term.is(cell, 2)) {
    const Term* rest = &term;
    for (; rest->is(cell, 2); rest = &rest->args[1]) parts.push_back(to_heap(heap, rest->args[0]));
    return heap.list(parts, to_heap(heap, *rest));
  }
  parts.reserve(term.args.size());
  for (const Term& argument : term.args) parts.push_back(to_heap(heap, argument));
  switch (term.kind) {
    case Term::Kind::Float: return heap.real(std::bit_cast<double>(term.value));
    case Term::Kind::String: return kl1::make_string(heap, term.name.name());
    case Term::Kind::Vector: return kl1::make_vector(heap, parts);
    case Term::Kind::Function: return heap.compound(term.name, parts);
    default: return kl1::Term::integer(term.value);
  }
}

Term from_heap(kl1::Heap& heap, kl1::Term term) {
  term = term.deref();
  if (term.is_integer()) return Term::integer(term.as_integer());
  if (term.is_atom()) return Term::function(term.as_atom());
  if (term.is_float()) return {Term::Kind::Float, {}, std::bit_cast<std::int64_t>(term.as_float())};
  if (kl1::is_string(term)) return {Term::Kind::String, kl1::Atom::named(kl1::string_bytes(heap, term))};
  Term result = kl1::is_vector(term) ? Term{Term::Kind::Vector}
                : term.is_list()     ? Term::function(".")
                                     : Term::function(term.functor().name());
  const std::span<const kl1::Term> parts = kl1::is_vector(term) ? kl1::vector_elements(heap, term)
                                           : term.is_list()     ? std::span<const kl1::Term>(term.cells(), 2)
                                                                : term.arguments();
  result.args.reserve(parts.size());
  for (const kl1::Term part : parts) result.args.push_back(from_heap(heap, part));
  return result;
}

std::string kl1_text(const Term& term) { return Outliner().text_of(Outliner::handle(term)); }

std::string tptp_text(const Term& term) {
  std::string text;
  write_tptp(term, text);
  return text;
}

std::string tptp_name(std::string_view name) {
  const auto is_wordy = [](unsigned char character) {
    return std::isalnum(character) != 0 || character == '_';
  };
  const bool is_plain =
      !name.empty() && name[0] >= 'a' && name[0] <= 'z' && std::ranges::all_of(name, is_wordy);
  return is_plain ? std::string(name) : tptp_quoted(name, '\'');
}

}  // namespace mgtp
