// Reads a file's directives, and gathers its clauses into modules and predicates.
#include <fmt/format.h>

#include <map>
#include <span>
#include <utility>

#include "front/front.hpp"
#include "front/inline_lines.hpp"
#include "front/rewriting.hpp"
#include "syntax/reader.hpp"

namespace kl1::front {
namespace {

WrittenClause split_clause(Expr expr) {
  const Position at = expr.position;
  WrittenClause clause{at, std::move(expr), make_atom("true", at), make_atom("true", at)};
  if (!clause.head.is_compound(":-", 2)) return clause;
  std::vector<Expr> sides = std::move(clause.head.args);
  clause.head = std::move(sides[0]);
  if (sides[1].is_compound("|", 2)) {
    clause.guard = std::move(sides[1].args[0]);
    clause.body = std::move(sides[1].args[1]);
  } else {
    clause.body = std::move(sides[1]);
  }
  return clause;
}

class FileReader {
 public:
  FileReader(Program& program, syntax::Diagnostics& diagnostics, const Reading& reading)
      : program_(program),
        file_(program.files.back()),
        diagnostics_(diagnostics),
        reading_(reading),
        module_(reading.module) {}

  void read() {
    for (Expr& expr : syntax::read_source(file_, diagnostics_)) {
      if (reading_.prepare) reading_.prepare(expr);
      try {
        if (expr.is_compound(":-", 1)) {
          obey(expr.args[0]);
        } else if (expr.is_atom("otherwise") || expr.is_atom("alternatively")) {
          add_separator(expr);
        } else {
          add(split_clause(std::move(expr)));
        }
      } catch (const SourceError& error) {
        separator_.reset();
        diagnostics_.error(file_, error.position, error.message);
      }
    }
    check_no_separator();
  }

 private:
  void obey(Expr& directive) {
    if (directive.is_compound("module", 1)) {
      begin_module(directive.args[0]);
    } else if (directive.is_compound("with", 1)) {
      define_constants(directive.args[0]);
    } else if (directive.is_compound(":", 2) && directive.args[0].is_atom("inline")) {
      expand_constants(directive.args[1], constants_);
      if (directive.args[1].kind != Expr::Kind::String)
        throw SourceError{directive.args[1].position, "inline C code must be a string"};
      align_inline_lines(directive.args[1], file_);
      program_.inline_preludes.push_back({program_.files.size() - 1, std::move(directive.args[1])});
    } else if (!directive.is_compound("public", 1) && !directive.is_compound("mode", 1)) {
      diagnostics_.warning(file_, directive.position,
                           "unknown directive, ignored; there are :- module, :- with and :- inline");
    }
  }

  void begin_module(const Expr& name) {
    if (name.kind != Expr::Kind::Atom) throw SourceError{name.position, "a module name must be an atom"};
    if (name.text == "generic")
      throw SourceError{name.position, "the name generic is kept for calling methods"};
    check_no_separator();
    module_ = name.text;
    constants_.clear();
    last_.reset();
  }

  void define_constants(Expr& definitions) {
    for (Expr* definition : flatten(definitions, ",")) {
      if (!definition->is_compound("=", 2) || !definition->args[0].is_variable()) {
        throw SourceError{definition->position,
                          "constants are defined as in :- with((Size = 10, Name = \"x\"))."};
      }
      expand_constants(definition->args[1], constants_);
      constants_.define(definition->args[0].text, std::move(definition->args[1]));
    }
  }

  void add_separator(const Expr& separator) {
    if (!last_ && !diagnostics_.has_errors()) throw SourceError{separator.position, misplaced(separator)};
    if (!separator_ || separator.text == "otherwise") separator_ = separator;
  }

  static std::string misplaced(const Expr& separator) {
    return fmt::format("'{}' must stand between two clauses of one predicate", separator.text);
  }

  void check_no_separator() {
    // After an error, the clause that should follow may be the one that was lost.
    if (separator_ && !diagnostics_.has_errors())
      diagnostics_.error(file_, separator_->position, misplaced(*separator_));
    separator_.reset();
  }

  void add(WrittenClause clause) {
    for (Expr* part : {&clause.head, &clause.guard, &clause.body}) expand_constants(*part, constants_);
    const std::vector<SourceError> slips = find_slips(clause);
    expand_pairs(clause);
    check_head(clause.head);
    if (module_.empty()) {
      module_ = "main";
      diagnostics_.error(file_, clause.position,
                         "this clause is in no module; start the file with :- module main.");
    }
    const Name name{module_, clause.head.text, clause.head.args.size()};
    const auto [entry, is_new] = predicates_.try_emplace(name, program_.predicates.size());
    const std::size_t predicate = entry->second;
    if (is_new) program_.predicates.push_back({name, program_.files.size() - 1, clause.position});
    if (predicate != last_) check_no_separator();
    if (!is_new && predicate != last_) {
      diagnostics_.warning(
          file_, clause.position,
          fmt::format(
              "the clauses of {} are not together; move this one to the others, or check its name and arity",
              indicator(name)));
    }
    last_ = predicate;
    const std::optional<Expr> separator = std::exchange(separator_, std::nullopt);
    add_clause(program_, predicate, std::move(clause), separator && separator->text == "otherwise");
    for (const auto& [position, message] : slips) diagnostics_.warning(file_, position, message);
  }

  static void check_head(const Expr& head) {
    if (!head.is_callable())
      throw SourceError{head.position, "the head of a clause must be an atom or a functor"};
    if (head.is_compound(",", 2) || head.is_compound("|", 2)) {
      throw SourceError{
          head.position,
          "a clause has one head and then ':-'; did a full stop end the clause before too soon?"};
    }
    if (head.is_compound("?-", 1))
      throw SourceError{head.position, "a program has no queries: it starts at main:main"};
    if (head.is_compound(":", 2))
      throw SourceError{head.position, "a head has no module name: it belongs to the last :- module"};
  }

  Program& program_;
  const syntax::SourceFile& file_;
  syntax::Diagnostics& diagnostics_;
  const Reading& reading_;
  std::string module_;
  Constants constants_{file_.text().size()};
  std::map<Name, std::size_t> predicates_;
  std::optional<std::size_t> last_;  ///< The predicate of the last clause.
  std::optional<Expr> separator_;    ///< An `otherwise` or `alternatively` that awaits its clause.
};

}  // namespace

void add_file(Program& program, syntax::SourceFile file, syntax::Diagnostics& diagnostics,
              const Reading& reading) {
  program.files.push_back(std::move(file));
  const std::size_t first_new = program.predicates.size();
  FileReader(program, diagnostics, reading).read();
  for (Predicate& predicate : std::span(program.predicates).subspan(first_new))
    align_inline_guards(predicate, program.files.back());
}

}  // namespace kl1::front
