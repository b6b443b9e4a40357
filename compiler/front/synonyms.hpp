// The other spellings that KLIC has for some built-ins. They become the usual ones, and so are as fast.
//
//   string(S, Size) | ...            =>   string(S, Size, _) | ...
//   apply(P, Arguments)              =>   generic:apply(P, Arguments)
//   vector_element(V, I, X, Same)    =>   vector_element(V, I, X), Same = V
#pragma once

#include <optional>

#include "front/normal_form.hpp"

namespace kl1::front {

void expand_guard_synonym(Expr& test);

/// Rewrites a call of a synonym in `builtin` or `functor_table`. Gives the unification to add to the body, if
/// the call hands its subject back.
std::optional<Goal> expand_body_synonym(Goal& goal);

/// Whether expand_body_synonym() would rewrite a call of this.
bool is_body_synonym(const Name& name);

}  // namespace kl1::front
