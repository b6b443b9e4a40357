// An Expr as text, for messages.
#pragma once

#include <string>

#include "syntax/expr.hpp"

namespace kl1::syntax {

/// With operators, and cut short after about `enough` bytes. A variable that the compiler has renamed, as it
/// does those of argument pairs, goes by the name that it was written with.
std::string text_of(const Expr& expr, std::size_t enough);

}  // namespace kl1::syntax
