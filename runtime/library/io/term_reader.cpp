// Waits for a whole clause, parses it and builds its term.
#include "library/io/term_reader.hpp"

#include <boost/container/small_vector.hpp>
#include <cstdio>
#include <span>
#include <string>
#include <utility>
#include <variant>

#include "kl1/sequences.hpp"
#include "library/io/named_variables.hpp"
#include "library/io/wrapped.hpp"
#include "syntax/characters.hpp"
#include "syntax/limits.hpp"
#include "syntax/position.hpp"

namespace kl1::io {
namespace {

using syntax::Expr;

class TermBuilder {
 public:
  TermBuilder(Heap& heap, Form form) : heap_(heap), form_(form), variables_(heap) {}

  Term build(const Expr& expr) {
    switch (expr.kind) {
      case Expr::Kind::Variable: return variable(expr.text);
      case Expr::Kind::Atom: return formed(Term::atom(expr.text));
      case Expr::Kind::Integer: return formed(Term::integer(expr.integer));
      case Expr::Kind::Float: return formed(heap_.real(expr.real));
      case Expr::Kind::String: return formed(make_string(heap_, expr.text));
      default: return build_structure(expr);
    }
  }

 private:
  Term build_structure(const Expr& expr) {
    boost::container::small_vector<Term, 8> built;
    for (const Expr& argument : expr.args) built.push_back(build(argument));
    const std::span<const Term> parts(built.data(), built.size());
    if (expr.kind == Expr::Kind::Compound) return formed(heap_.compound(Atom::named(expr.text), parts));
    if (expr.kind == Expr::Kind::Vector) return formed(make_vector(heap_, parts));
    Term list = parts.back();
    for (std::size_t index = parts.size() - 1; index-- > 0;) list = formed(heap_.cons(parts[index], list));
    return list;
  }

  Term formed(Term term) { return form_ == Form::Wrapped ? wrap_as(heap_, wrapper_for(term), term) : term; }

  Term variable(std::string_view name) {
    if (form_ == Form::Wrapped) return wrap_as(heap_, Wrapper::Variable, make_string(heap_, name));
    return variables_.named(name);
  }

  Heap& heap_;
  Form form_;
  NamedVariables variables_;
};

/// `clause` is the input's next text.
void report(const Input& input, std::string_view clause, syntax::SyntaxError error) {
  const syntax::Position start = input.position();
  const syntax::Position at = error.position;
  const syntax::SourceFile lines(input.name(), std::string(clause));
  const std::uint32_t column = at.line == start.line ? at.column - start.column + 1 : at.column;
  const std::string text = syntax::render_heading(input.name(), at, "error", std::move(error.message)) +
                           syntax::render_excerpt(lines.line(at.line - start.line + 1), at.line, column);
  std::fputs(text.c_str(), stderr);
}

/// The layout after a full stop is part of it.
std::size_t terminator_bytes(std::string_view rest) {
  if (const std::size_t ending = syntax::line_ending_bytes(rest)) return ending;
  return !rest.empty() && syntax::is_layout(rest[0]) ? 1 : 0;
}

/// The length of the text up to the first place that could be a full stop, with the line feed after it. 0 if
/// no line feed follows, or if a comment may come first.
std::size_t likely_clause_bytes(std::string_view text) {
  for (std::size_t dot = text.find('.'); dot < text.size() - 1; dot = text.find('.', dot + 1)) {
    const char next = text[dot + 1];
    if (next == '\n') {
      const std::string_view clause = text.substr(0, dot);
      return clause.find('%') == std::string_view::npos && clause.find("/*") == std::string_view::npos
                 ? dot + 2
                 : 0;
    }
    if (syntax::is_layout(next) || next == '%' || next == '/') break;
  }
  return 0;
}

/// Reads a clause that ends its line, as nearly all do, without first scanning its tokens for the end. If the
/// guess is wrong the text does not parse, and nothing is taken.
std::optional<Term> try_reading_line(Heap& heap, Input& input, const syntax::OperatorTable& operators,
                                     Form form) {
  const std::size_t length =
      input.available().empty() ? 0 : likely_clause_bytes(input.available().substr(0, syntax::kMaxTextBytes));
  if (length == 0) return std::nullopt;
  syntax::Parser parser(input.available().substr(0, length), input.position(), operators);
  const std::variant<Expr, syntax::SyntaxError> clause = parser.read_clause();
  const Expr* expr = std::get_if<Expr>(&clause);
  if (expr == nullptr) return std::nullopt;
  input.skip(length);
  return build_term(heap, *expr, form);
}

}  // namespace

Term build_term(Heap& heap, const Expr& expr, Form form) { return TermBuilder(heap, form).build(expr); }

Progress TermReader::await_clause(Node& node, ByteStream& stream, std::size_t& length) {
  Input& input = stream.input();
  if (std::exchange(finder_start_, input.taken()) != input.taken()) finder_ = {};
  for (;;) {
    const std::optional<std::size_t> found = finder_.find(input.available(), input.has_ended());
    if (found.value_or(input.available().size()) > syntax::kMaxTextBytes) {
      throw Fault("the term at line " + std::to_string(input.position().line) + " of " + input.name() +
                  " is longer than the limit of " + std::to_string(syntax::kMaxTextBytes >> 20) + " MiB");
    }
    // A line feed may be about to follow a carriage return.
    if (found && (input.available().substr(*found) != "\r" || input.has_ended())) {
      length = *found;
      return Progress::done();
    }
    // An unfinished token is scanned again from its start, so the text must grow fast.
    const std::size_t before = input.available().size();
    do {
      if (const Progress progress = stream.fill(node); !progress.is_done()) return progress;
    } while (!input.has_ended() && input.available().size() < 2 * before && input.is_ready());
  }
}

Progress TermReader::read(Node& node, ByteStream& stream, const syntax::OperatorTable& operators, Form form,
                          std::optional<Term>& term, std::optional<syntax::SyntaxError>* error) {
  Input& input = stream.input();
  if (const Progress progress = input.recognise_utf16(node); !progress.is_done()) return progress;
  if (!is_waiting_) term = try_reading_line(node.heap(), input, operators, form);
  for (bool at_end = false; !term && !at_end && (error == nullptr || !*error);) {
    std::size_t length = 0;
    const Progress progress = await_clause(node, stream, length);
    is_waiting_ = !progress.is_done();
    if (is_waiting_) return progress;
    const std::string_view text = input.available().substr(0, length);
    syntax::Parser parser(text, input.position(), operators);
    at_end = parser.at_end();
    if (!at_end) {
      std::variant<Expr, syntax::SyntaxError> clause = parser.read_clause();
      if (const Expr* expr = std::get_if<Expr>(&clause)) {
        term = build_term(node.heap(), *expr, form);
      } else if (++errors_; error != nullptr) {
        *error = std::get<syntax::SyntaxError>(std::move(clause));
      } else {
        report(input, text, std::get<syntax::SyntaxError>(std::move(clause)));
        if (is_strict_) throw Outcome{kExitFailed};
      }
    }
    input.skip(length + terminator_bytes(input.available().substr(length)));
  }
  return Progress::done();
}

}  // namespace kl1::io
