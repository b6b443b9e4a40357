// The two input syntaxes. The readers throw Refusal.
#pragma once

#include "input/problem.hpp"
#include "syntax/diagnostics.hpp"

namespace mgtp {

Problem read_mgtp(const kl1::syntax::SourceFile& file);
Problem read_tptp(const kl1::syntax::SourceFile& file, Files& files);
bool starts_like_tptp(const kl1::syntax::SourceFile& file);

}  // namespace mgtp
