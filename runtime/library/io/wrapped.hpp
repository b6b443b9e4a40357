// Wrapped terms: ground stand-ins for terms with variables, such as functor(f(variable("X"))) for f(X).
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "kl1/heap.hpp"
#include "kl1/term.hpp"
#include "library/io/named_variables.hpp"

namespace kl1::io {

enum class Wrapper : std::uint8_t { Variable, Atom, Integer, Float, List, Functor, Vector, String, Unknown };

/// Such as `integer(content)`.
Term wrap_as(Heap& heap, Wrapper wrapper, Term content);

/// The wrapper for a dereferenced term.
Wrapper wrapper_for(Term term);

/// The wrapper of a dereferenced, wrapped term. Throws Fault if it has none, or one that does not suit its
/// content, which may yet be unbound.
Wrapper wrapper_of(Heap& heap, Term wrapped);

/// Every unbound variable becomes variable("_").
Term wrap(Heap& heap, Term term);

/// `wrapped` must be ground. Variables with one name, other than "_", become one variable.
Term unwrap(Heap& heap, Term wrapped);
/// The same, where some names already have variables. `on_new_name` gets each other name and its variable.
Term unwrap(Heap& heap, Term wrapped, NamedVariables& variables,
            const std::function<void(Term, Term)>& on_new_name);

/// What NamedVariables knows a variable by, given its name: a string, an integer or an atom. Throws Fault.
std::string variable_key(Heap& heap, Term name);

/// The same for a term that may not be ground, in at most kMostWordsToTry. It gives up on one that is large
/// or not plainly a ground, wrapped term.
std::optional<Term> try_unwrap(Heap& heap, Term wrapped);
inline constexpr std::size_t kMostWordsToTry = 4096;

}  // namespace kl1::io
