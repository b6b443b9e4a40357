// Reads TPTP's CNF and FOF, with `include`.
#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <filesystem>
#include <utility>

#include "input/formula.hpp"
#include "input/readers.hpp"
#include "input/tptp_lexer.hpp"
#include "syntax/spelling.hpp"

namespace mgtp {
namespace {

namespace fs = std::filesystem;
using Kind = Formula::Kind;
using Words = std::initializer_list<std::string_view>;

const Words kKeywords = {"cnf", "fof", "include"};
const Words kOtherLanguages = {"tff", "thf", "tcf", "tpi", "input_clause", "input_formula"};
const Words kPremiseRoles = {"axiom",   "hypothesis", "definition", "assumption",         "lemma",
                             "theorem", "corollary",  "plain",      "negated_conjecture", "conjecture"};
const Words kOtherRoles = {"question",    "type",          "interpretation", "fi_domain",
                           "fi_functors", "fi_predicates", "unknown",        "logic"};

bool is_among(std::string_view word, Words words) { return std::ranges::find(words, word) != words.end(); }

struct Statement {
  std::string name;
  std::string role;
  std::string source;
  Formula formula;  ///< Closed.
};

/// What the files of one problem share.
struct Reading {
  Files& files;
  Problem problem;
  std::vector<fs::path> open_files;
  std::int64_t next_variable = 0;
};

class Parser {
 public:
  Parser(const kl1::syntax::SourceFile& file, Reading& reading)
      : file_(file), reading_(reading), lexer_(file), token_(lexer_.next()) {}

  std::vector<Statement> parse() {
    std::error_code ignored;
    reading_.open_files.push_back(fs::absolute(file_.path(), ignored));
    while (token_.kind != Token::Kind::End) {
      if (is_among(token_.text, kOtherLanguages))
        unsupported(token_, token_.text + " is not supported; only cnf and fof are");
      if (token_.kind != Token::Kind::Name || !is_among(token_.text, kKeywords))
        expected("cnf, fof or include");
      const std::string keyword = take().text;
      expect("(");
      keyword == "include" ? parse_include() : parse_statement(keyword == "cnf");
      expect(")");
      expect(".");
    }
    reading_.open_files.pop_back();
    return std::move(statements_);
  }

 private:
  Token take() { return std::exchange(token_, lexer_.next()); }

  bool accept(std::string_view punctuation) {
    if (!token_.is(punctuation)) return false;
    take();
    return true;
  }

  void expect(std::string_view punctuation) {
    if (!accept(punctuation)) expected("'" + std::string(punctuation) + "'");
  }

  [[noreturn]] void expected(const std::string& what) const {
    lexer_.refuse(token_.position,
                  "expected " + what + ", but found " +
                      (token_.kind == Token::Kind::End ? "the end of the file" : "'" + token_.text + "'"));
  }

  [[noreturn]] void unsupported(const Token& token, std::string message) const {
    lexer_.refuse(token.position, std::move(message), "Inappropriate");
  }

  std::string parse_name() {
    if (token_.kind != Token::Kind::Name && token_.kind != Token::Kind::Number) expected("a name");
    const Token name = take();
    return name.kind == Token::Kind::Name ? tptp_name(name.text) : name.text;
  }

  /// Beside the including file or in a folder above it, as in TPTP's own tree; or under $TPTP; or here.
  [[nodiscard]] fs::path locate(const Token& name) const {
    std::vector<fs::path> folders{fs::path(file_.path()).parent_path()};
    if (const char* const root = std::getenv("TPTP")) folders.emplace_back(root);
    folders.emplace_back();
    for (const fs::path& open : reading_.open_files) {
      folders.push_back(open.parent_path());
      for (const char* const up : {"..", "../.."})
        folders.push_back((open.parent_path() / up).lexically_normal());
    }
    std::error_code ignored;
    for (const fs::path& folder : folders) {
      if (fs::exists(folder / name.text, ignored)) return folder / name.text;
    }
    lexer_.refuse(name.position, "cannot find '" + name.text + "'; set TPTP to the folder that holds it",
                  "InputError");
  }

  void parse_include() {
    if (token_.kind != Token::Kind::Name) expected("a file's name in single quotes");
    const Token name = take();
    const kl1::syntax::SourceFile& file = reading_.files.next([&] {
      const fs::path path = locate(name);
      std::error_code ignored;
      for (const fs::path& open : reading_.open_files) {
        if (fs::equivalent(open, path, ignored))
          lexer_.refuse(name.position, "this file includes itself", "InputError");
      }
      return path.string();
    });
    std::vector<Statement> included = Parser(file, reading_).parse();
    if (accept(",")) select(included);
    std::ranges::move(included, std::back_inserter(statements_));
  }

  void select(std::vector<Statement>& included) {
    if (accept("*")) return;
    expect("[");
    std::set<std::string> wanted;
    while (!token_.is("]")) {
      if (!wanted.empty()) expect(",");
      const kl1::syntax::Position position = token_.position;
      const std::string& name = *wanted.insert(parse_name()).first;
      if (std::ranges::find(included, name, &Statement::name) == included.end())
        lexer_.refuse(position, "the included file has no formula named " + name, "InputError");
    }
    take();
    std::erase_if(included,
                  [&wanted](const Statement& statement) { return !wanted.contains(statement.name); });
  }

  void parse_statement(bool is_clause) {
    Statement statement{parse_name()};
    expect(",");
    if (is_among(token_.text, kOtherRoles))
      unsupported(token_, "the role " + token_.text + " is not supported");
    if (!is_among(token_.text, kPremiseRoles)) {
      const auto meant = kl1::syntax::nearest(token_.text, kPremiseRoles);
      expected("a role such as " + std::string(meant.value_or("axiom")));
    }
    statement.role = take().text;
    expect(",");
    scope_.clear();
    statement.formula = Formula::of(Kind::All, parse_formula());
    for (const auto& [name, number] : scope_) statement.formula.bound.insert(number);
    statement.source = file_source(file_.path(), statement.name);
    if (!is_clause) statement.source = "inference(clausify, [status(esa)], [" + statement.source + "])";
    statements_.push_back(std::move(statement));
    if (accept(",")) skip_annotations();
  }

  void skip_annotations() {
    for (int depth = 0; depth > 0 || !token_.is(")"); take()) {
      if (token_.kind == Token::Kind::End || token_.is(".")) expected("')'");
      depth += static_cast<int>(token_.is("(")) - static_cast<int>(token_.is(")"));
    }
  }

  [[nodiscard]] bool is_at_connective() const {
    return token_.kind == Token::Kind::Punctuation &&
           is_among(token_.text, {"|", "&", "=>", "<=", "<=>", "<~>", "~|", "~&"});
  }

  static Formula negated(Formula formula) { return Formula::of(Kind::Not, std::move(formula)); }

  static Formula connect(const std::string& connective, Formula left, Formula right) {
    if (connective == "=>") left = negated(std::move(left));
    if (connective == "<=") right = negated(std::move(right));
    const Kind kind = connective.ends_with('&') ? Kind::And : connective.size() == 3 ? Kind::Iff : Kind::Or;
    Formula formula = Formula::of(kind, std::move(left), std::move(right));
    return connective.find('~') != std::string::npos ? negated(std::move(formula)) : formula;
  }

  Formula parse_formula() {
    Formula formula = parse_unit();
    if (!is_at_connective()) return formula;
    const std::string connective = take().text;
    formula = connect(connective, std::move(formula), parse_unit());
    while (connective.size() == 1 && accept(connective)) formula.parts.push_back(parse_unit());
    if (is_at_connective())
      lexer_.refuse(token_.position, "'" + token_.text + "' after '" + connective + "' needs parentheses");
    return formula;
  }

  void descend() {
    if (++depth_ > kl1::syntax::kMaxNesting) unsupported(token_, "this is nested more than 10,000 deep");
  }

  Formula parse_unit() {
    descend();
    Formula formula;
    if (accept("~")) {
      formula = negated(parse_unit());
    } else if (accept("(")) {
      formula = parse_formula();
      expect(")");
    } else {
      formula = token_.is("!") || token_.is("?") ? parse_quantified() : parse_atom();
    }
    --depth_;
    return formula;
  }

  Formula parse_quantified() {
    Formula formula{take().is("!") ? Kind::All : Kind::Exists};
    expect("[");
    do {
      if (token_.kind != Token::Kind::Variable) expected("a variable");
      formula.bound.insert(scope_.emplace_back(take().text, reading_.next_variable++).second);
    } while (accept(","));
    expect("]");
    expect(":");
    formula.parts.push_back(parse_unit());
    scope_.resize(scope_.size() - formula.bound.size());
    return formula;
  }

  Formula equation(Term left, Term right) {
    reading_.problem.equality = kl1::Atom::named("=");
    return {Kind::Atom, {}, Term::function("=", {std::move(left), std::move(right)})};
  }

  Formula parse_atom() {
    if (token_.kind == Token::Kind::Defined && is_among(token_.text, {"$true", "$false"}))
      return {take().text == "$true" ? Kind::And : Kind::Or};
    Term left = parse_term();
    if (accept("=")) return equation(std::move(left), parse_term());
    if (accept("!=")) return negated(equation(std::move(left), parse_term()));
    if (left.kind != Term::Kind::Function) expected("'=' or '!=' after a term that is not an atom");
    return {Kind::Atom, {}, std::move(left)};
  }

  Term parse_term() {
    switch (token_.kind) {
      case Token::Kind::Variable: return variable(take().text);
      case Token::Kind::Number: return integer(take());
      case Token::Kind::Distinct: return {Term::Kind::String, kl1::Atom::named(take().text)};
      case Token::Kind::Defined: unsupported(token_, token_.text + " is not supported");
      case Token::Kind::Name: break;
      default: expected("a term");
    }
    if (token_.text == "=") unsupported(token_, "a symbol named '=' is not supported");
    reading_.problem.reserve(token_.text);
    Term term = Term::function(take().text);
    if (!accept("(")) return term;
    descend();
    do term.args.push_back(parse_term());
    while (accept(","));
    if (!accept(")")) expected("',' or ')'");
    --depth_;
    return term;
  }

  /// A variable that no quantifier binds is universal in the whole statement.
  Term variable(const std::string& name) {
    const auto found = std::ranges::find(scope_.rbegin(), scope_.rend(), name, &Binding::first);
    if (found != scope_.rend()) return Term::variable(found->second);
    return Term::variable(scope_.emplace(scope_.begin(), name, reading_.next_variable++)->second);
  }

  [[nodiscard]] Term integer(const Token& token) const {
    const std::string_view text = std::string_view(token.text).substr(token.text.starts_with('+') ? 1 : 0);
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end() || value != kl1::Term::integer(value).as_integer())
      unsupported(token, "of numbers, only integers of up to 60 bits are supported");
    return Term::integer(value);
  }

  using Binding = std::pair<std::string, std::int64_t>;

  const kl1::syntax::SourceFile& file_;
  Reading& reading_;
  TptpLexer lexer_;
  Token token_;
  std::vector<Binding> scope_;  ///< The innermost is last.
  std::size_t depth_ = 0;
  std::vector<Statement> statements_;
};

}  // namespace

Problem read_tptp(const kl1::syntax::SourceFile& file, Files& files) {
  Reading reading{files};
  std::vector<Statement> statements = Parser(file, reading).parse();
  Problem& problem = reading.problem;
  problem.syntax = Problem::Syntax::Tptp;
  problem.negation = problem.hidden("not");
  // Several conjectures are all to be proved.
  Formula conjectures{Kind::And};
  std::string conjecture_source;
  for (Statement& statement : statements) {
    if (statement.role == "conjecture") {
      conjectures.parts.push_back(std::move(statement.formula));
      conjecture_source += (conjecture_source.empty() ? "" : ", ") + statement.source;
    } else {
      add_clauses(problem, statement.formula, statement.role, statement.source);
    }
  }
  problem.has_conjecture = !conjectures.parts.empty();
  if (problem.has_conjecture) {
    add_clauses(problem, Formula::of(Kind::Not, std::move(conjectures)), "negated_conjecture",
                "inference(negate_conjecture, [status(cth)], [" + conjecture_source + "])");
  }
  if (problem.equality) add_equality_axioms(problem);
  return std::move(problem);
}

bool starts_like_tptp(const kl1::syntax::SourceFile& file) try {
  const std::string first = TptpLexer(file).next().text;
  return is_among(first, kKeywords) || is_among(first, kOtherLanguages);
} catch (const Refusal&) {
  return false;
}

}  // namespace mgtp
