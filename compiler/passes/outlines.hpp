// What is left of a clause without its constants. Clauses with equal outlines can share their code.
//
//   p(red, f(X), N, R) :- N < 10 | R = g(1, X).   =>   p(#, f(X), N, R) :- N < # | R = g(#, X).
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "front/normal_form.hpp"

namespace kl1::passes {

struct Outline {
  struct Hole {
    const front::Expr* constant;
    const front::Expr* test = nullptr;  ///< The guard that compares it with a variable of the head, if any.
  };
  std::string text;  ///< Only for comparing.
  std::vector<Hole> holes;
};

/// Of the head and the guard. Nothing if the guard has alternatives, or a test that could have effects.
std::optional<Outline> outline_of_choice(const front::Clause& clause);
Outline outline_of_body(const front::Clause& clause);

/// Whether one constant can stand for the other. A predicate object cannot, since it has a place.
bool is_same_constant(const front::Expr& left, const front::Expr& right);

}  // namespace kl1::passes
