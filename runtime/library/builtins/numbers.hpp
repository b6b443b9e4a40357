// What the rest of the runtime needs of arithmetic.
#pragma once

#include <span>
#include <string>

#include "core/term/arithmetic.hpp"
#include "kl1/program.hpp"

namespace kl1 {

/// A goal of `:=` or `$:=`, with its operands' values in its expression.
std::string describe_arithmetic(Heap& heap, const Predicate& predicate, std::span<const Term> arguments);

/// The operands have the operator's type; a second is ignored if it takes one. Throws Fault.
Term apply_operator(Heap& heap, Operator op, Term left, Term right);

const Operations& float_methods();
const Operations& float_guard_methods();

}  // namespace kl1
