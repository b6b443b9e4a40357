// How every dump writes terms, names and variables.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "front/normal_form.hpp"

namespace kl1::dump {

/// Escapes the characters that could break a line or drive a terminal. They come only from within quotes.
std::string escaped(std::string_view text);

/// "module:name/arity".
std::string name_text(const front::Name& name);

/// With operators. Variable n is written as `variables[n]`. It ends in "..." after about `enough` bytes.
std::string term_text(const front::Expr& term, std::span<const std::string> variables = {},
                      std::size_t enough = std::string::npos);

/// A name for each of the clause's variables. Those that the front end made get names that a user could
/// write: S_1 for a version of the argument pair S, and T_1 for the value of a `~(...)`.
std::vector<std::string> variable_names(const front::Clause& clause);

}  // namespace kl1::dump
