#include "unit/compiler/compiled.hpp"

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "dump/ir_text.hpp"
#include "dump/normal_text.hpp"
#include "dump/term_text.hpp"
#include "dump/tree_text.hpp"
#include "front/front.hpp"
#include "lower/lower.hpp"
#include "lower/verify.hpp"

namespace kl1::test {

Compiled::Compiled(const std::string& clauses, bool optimise, const std::string& path) : optimise_(optimise) {
  syntax::Diagnostics diagnostics;
  front::add_file(program_, {path, ":- module m. " + clauses}, diagnostics);
  front::resolve_names(program_, {}, diagnostics);
  auto analyses = passes::analyse_predicates(program_, optimise, diagnostics);
  if (!analyses || !diagnostics.messages().empty()) throw std::invalid_argument(diagnostics.render());
  analyses_ = std::move(*analyses);
}

std::string Compiled::normal() const {
  const std::string text = dump::normal_text(program_);
  return text.substr(text.find('\n') + 1);
}

std::string Compiled::rows() const { return '\n' + dump::rows_text(program_.predicates[0], analysis()); }

std::string Compiled::tree() const { return '\n' + dump::decisions_text(program_.predicates[0], analysis()); }

std::string Compiled::conventions() const {
  std::string text = "\n";
  for (std::size_t index = 0; index < analyses_.size(); ++index)
    text += dump::name_text(program_.predicates[index].name) + ' ' +
            dump::preference_text(analysis(index).preference) + '\n';
  return text;
}

std::string Compiled::mobilities() const {
  std::string text = "\n";
  for (std::size_t index = 0; index < analyses_.size(); ++index)
    text += dump::name_text(program_.predicates[index].name) + ' ' +
            dump::mobility_text(analysis(index).mobility) + '\n';
  return text;
}

ir::Unit Compiled::unit() const {
  ir::Unit lowered = lower::lower_analysed(program_, analyses_, optimise_, false);
  ir::verify(lowered);
  return lowered;
}

std::string Compiled::versions() const {
  std::string text = "\n";
  for (const ir::Function& function : unit().functions) text += function.origin + '\n';
  return text;
}

std::string Compiled::ir(const std::string& version) const {
  const ir::Unit lowered = unit();
  const auto found = std::ranges::find(lowered.functions, version, &ir::Function::origin);
  if (found == lowered.functions.end()) throw std::invalid_argument("the only versions are:" + versions());
  const std::string text =
      dump::ir_text(lowered, static_cast<std::size_t>(found - lowered.functions.begin()));
  return text.substr(text.find('\n'));
}

std::string Compiled::ir_blocks(const std::string& version, const std::string& role) const {
  std::string text = "\n";
  std::istringstream lines(ir(version));
  bool is_wanted = false;
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with(' ')) is_wanted = line.starts_with(role);
    if (is_wanted) text += line + '\n';
  }
  return text;
}

std::string Compiled::ir_lines(const std::string& version, const std::string& word) const {
  std::string text = "\n";
  std::istringstream lines(ir(version));
  for (std::string line; std::getline(lines, line);) {
    if (line.find(word) != std::string::npos) text += line + '\n';
  }
  return text;
}

}  // namespace kl1::test
