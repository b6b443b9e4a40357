#include "input/problem.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "input/readers.hpp"

namespace mgtp {
namespace {

void add_functions(const Term& term, std::set<Term>& functions, bool only_constants = false) {
  if (!term.is_variable() && (term.args.empty() || !only_constants)) functions.insert(term.most_general());
  for (const Term& argument : term.args) add_functions(argument, functions, only_constants);
}

}  // namespace

kl1::Atom Problem::fresh(const std::string& stem) {
  std::string name = stem + std::to_string(++uses_of_stem_[stem]);
  while (!names_.insert(name).second) name += '_';
  return kl1::Atom::named(name);
}

kl1::Atom Problem::hidden(const std::string& stem) {
  const kl1::Atom name = fresh(stem);
  hidden_.insert(name.bits());
  return name;
}

Term Problem::predicate_of(const Term& atom) const {
  return is_negative(atom) ? negative(predicate_of(atom.args[0])) : atom.most_general();
}

std::set<Term> Problem::functions() const {
  std::set<Term> functions;
  for (const Clause& clause : clauses) {
    for (const Guard& guard : clause.guards) {
      for (const Term& argument : guard.goal().args)
        add_functions(argument, functions, guard.domain != Guard::Domain::Term);
    }
    for (const Terms* side : {&clause.antecedent, &clause.consequent}) {
      for (const Term& literal : *side) {
        const Term* atom = &literal;
        while (is_negative(*atom)) atom = atom->args.data();
        for (const Term& argument : atom->args) add_functions(argument, functions);
      }
    }
  }
  return functions;
}

Variables unrestricted_variables(const Clause& clause) {
  Variables known = variables_of(clause.antecedent);
  for (const Guard& guard : clause.guards) known.merge(variables_of(guard.outputs));
  Variables rest = variables_of(clause.consequent);
  std::erase_if(rest, [&known](std::int64_t variable) { return known.contains(variable); });
  return rest;
}

std::string file_source(std::string_view path, std::string_view name) {
  return "file(" + tptp_name(path) + ", " + std::string(name) + ')';
}

Problem read_problem(const std::string& path, Files& files) {
  const kl1::syntax::SourceFile& file = files.next([&path] { return path; });
  std::string extension = std::filesystem::path(file.path()).extension();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  if (extension == ".mg" || extension == ".mgtp") return read_mgtp(file);
  return extension == ".p" || starts_like_tptp(file) ? read_tptp(file, files) : read_mgtp(file);
}

}  // namespace mgtp
