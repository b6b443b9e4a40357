// A problem: a set of clauses, whatever syntax it was written in.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "input/files.hpp"
#include "input/guard.hpp"
#include "input/term.hpp"

namespace mgtp {

/// Antecedent --> Consequent.
struct Clause {
  Terms antecedent;  ///< A conjunction.
  Terms consequent;  ///< A disjunction.
  std::vector<Guard> guards;

  // For proofs.
  std::string role = "axiom";
  std::string source;  ///< In TPTP's syntax.
};

/// Thrown for a problem that is not attempted.
struct Refusal {
  std::string_view status;  ///< "SyntaxError", "InputError" or "Inappropriate".
  std::string report;       ///< Whole lines for stderr.
};

struct Problem {
  enum class Syntax : std::uint8_t { Mgtp, Tptp };

  Syntax syntax = Syntax::Mgtp;
  std::vector<Clause> clauses;
  bool has_conjecture = false;
  /// Why the rules say less than the input, if they do, so that a model proves nothing.
  std::string doubt;
  /// The functor of negative atoms.
  kl1::Atom negation;
  std::optional<kl1::Atom> equality;

  /// Keeps fresh() from giving this name.
  void reserve(std::string_view name) { names_.emplace(name); }
  /// A name that the input does not use. Call it once all of that has been read.
  kl1::Atom fresh(const std::string& stem);
  /// The same for a predicate that is no part of a model as the user sees it.
  kl1::Atom hidden(const std::string& stem);
  [[nodiscard]] bool is_hidden(const Term& atom) const { return hidden_.contains(atom.name.bits()); }

  [[nodiscard]] bool is_negative(const Term& atom) const { return atom.is(negation, 1); }
  [[nodiscard]] Term negative(Term atom) const { return Term::function(negation, {std::move(atom)}); }
  /// An atom's symbol, looking through negation, on distinct variables.
  [[nodiscard]] Term predicate_of(const Term& atom) const;
  /// The symbols in the atoms' arguments and the guards, on distinct variables.
  [[nodiscard]] std::set<Term> functions() const;

 private:
  std::set<std::string, std::less<>> names_;
  std::map<std::string, std::size_t> uses_of_stem_;
  std::set<kl1::Word> hidden_;
};

/// The variables of the consequent that neither the antecedent nor the guards give a value.
Variables unrestricted_variables(const Clause& clause);

/// `file('path', name)`.
std::string file_source(std::string_view path, std::string_view name);

/// Throws Refusal. The syntax is chosen by the file's extension, or else by how it starts.
Problem read_problem(const std::string& path, Files& files);

}  // namespace mgtp
