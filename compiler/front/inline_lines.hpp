// Makes the lines of inline C agree with those of the KL1 source, so that the C++ compiler's errors name the
// right ones. They differ where the string has a \n, is continued with a backslash, or is written in pieces.
//
//   7  inline:"a();\nb();"        a();
//   8         "c();"         =>   #line 7
//                                 b();\  (a line splice)
//                                 c();
#pragma once

#include "front/normal_form.hpp"

namespace kl1::front {

/// `code` is a string of the file. One that came from a `:- with` constant is left as it is.
void align_inline_lines(Expr& code, const syntax::SourceFile& file);

/// The same for each `inline` in a predicate's guards.
void align_inline_guards(Predicate& predicate, const syntax::SourceFile& file);

}  // namespace kl1::front
