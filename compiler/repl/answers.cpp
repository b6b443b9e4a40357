#include "repl/answers.hpp"

#include <map>

#include "core/term/walk.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "syntax/diagnostics.hpp"
#include "syntax/writer.hpp"

namespace kl1::repl {
namespace {

constexpr std::size_t kLongestAnswer = 10'000;

class Outliner final : public syntax::WholeTermSource {
 public:
  explicit Outliner(Heap& heap) : heap_(heap) {}

  /// Gives the name that the variable goes by, which may be an earlier one.
  const std::string& name(Term variable, const std::string& text) {
    return names_.try_emplace(variable.bits(), text).first->second;
  }

  syntax::Outline outline(syntax::TermHandle handle) override {
    using Kind = syntax::Outline::Kind;
    const Term term = last_ = Term::from_bits(handle).deref();
    if (term.is_variable()) return {Kind::Verbatim, name(term, variable_name(heap_, term))};
    if (term.is_integer()) return {.kind = Kind::Integer, .integer = term.as_integer()};
    if (term.is_float()) return {.kind = Kind::Float, .real = term.as_float()};
    if (term.is_atom()) return {Kind::Atom, term.as_atom().name()};
    if (is_string(term)) return {Kind::String, string_bytes(heap_, term)};
    if (term.is_object() && !is_vector(term))
      return {Kind::Verbatim, text_ = term.object_class().describe(term)};
    const Kind kind = term.is_list() ? Kind::ListCell : term.is_compound() ? Kind::Compound : Kind::Vector;
    return {kind,
            term.is_compound() ? term.functor().name().name() : "",
            0,
            0,
            parts_of(heap_, term).size(),
            term.bits()};
  }

  syntax::TermHandle part(std::size_t index) override { return parts_of(heap_, last_)[index].bits(); }

 private:
  Heap& heap_;
  std::map<Word, std::string> names_;
  Term last_;
  std::string text_;
};

/// Follows a term as it grows, which brings the parts that other nodes have, as far as they would be shown.
void fetch(abi::Registers* registers, Word term_bits, Word budget, Word, Word, Word);
constexpr Predicate kFetch{.code = fetch, .arity = 2, .ignores_priority = true, .may_idle = true};

void fetch(abi::Registers* registers, Word term_bits, Word budget, Word, Word, Word) {
  Node& node = Node::of(registers);
  std::vector<Term> unbound;
  for_each_variable(node.heap(), Term::from_bits(term_bits).deref(), [&unbound](Term variable) {
    unbound.push_back(variable);
    return unbound.size() < kLongestAnswer;
  });
  const std::int64_t share =
      Term::from_bits(budget).as_integer() / std::max<std::int64_t>(std::ssize(unbound), 1) - 1;
  for (const Term variable : share > 0 ? unbound : std::vector<Term>())
    node.suspend(node.make_goal(kFetch, {variable, Term::integer(share)}), variable);
  node.run_woken();
}

class Answers final : public Service {
 public:
  Answers(Node& node, Term values, const std::vector<std::string>& names, std::string& text)
      : heap_(node.heap()), terms_(heap_), values_(terms_.hold(values)), names_(names), text_(text) {}

  void finish() override {
    Outliner outliner(heap_);
    const Term values = terms_.get(values_);
    for (std::size_t index = 0; index < names_.size(); ++index) {
      if (const Term value = vector_element(heap_, values, index).deref(); value.is_variable())
        outliner.name(value, names_[index]);
    }
    for (std::size_t index = 0; index < names_.size(); ++index) {
      const std::string value = outliner.text_of(vector_element(heap_, values, index).bits(), kLongestAnswer);
      if (value != names_[index]) text_ += names_[index] + " = " + syntax::made_safe(value) + '\n';
    }
  }

 private:
  Heap& heap_;
  TermStore terms_;
  Held values_;
  const std::vector<std::string>& names_;
  std::string& text_;
};

}  // namespace

void start_query(Node& node, const Predicate& predicate, const std::vector<std::string>& names,
                 std::string& text) {
  std::vector<Term> variables;
  while (variables.size() < names.size()) {
    const Term variable = variables.emplace_back(node.heap().variable());
    if (node.node_count() > 1)
      node.suspend(node.make_goal(kFetch, {variable, Term::integer(kLongestAnswer)}), variable);
  }
  node.install(std::make_unique<Answers>(node, make_vector(node.heap(), variables), names, text));
  node.schedule(node.make_goal(predicate, variables));
}

}  // namespace kl1::repl
