// What the linker needs to make predicate constants and method calls.
#pragma once

#include <utility>

#include "kl1/program.hpp"

namespace kl1 {

Term make_predicate_object(Heap& heap, const Predicate& predicate);
/// The reverse. Throws Fault for any other term.
const Predicate& predicate_behind(Node& node, Term object);

/// The module and name of a predicate object for `f(Key, Value)`. Throws Fault if the term is not one.
std::pair<Atom, Atom> name_of_function(Heap& heap, Term object);
/// The predicate of two arguments that has such a name. Throws Fault if there is none.
const Predicate& find_function(Node& node, Term module, Term name);

/// What a call of `generic:Name(Object, ...)` runs. It finds the method by the calling Predicate's name.
const Operation& method_caller(std::string_view name, std::size_t arity);

/// Program::target_of(), which ends the run if there is none.
const Predicate& late_target(Node& node, const Predicate& call);

}  // namespace kl1
