// The terms with which requests say how they went.
#pragma once

#include "kl1/heap.hpp"
#include "kl1/term.hpp"

namespace kl1::io {

inline Term normal(Heap& heap, Term value) { return heap.compound(Atom::named("normal"), {value}); }
inline Term abnormal() { return Term::atom("abnormal"); }
/// 0 or -1, as from a system call.
inline Term status(bool succeeded) { return Term::integer(succeeded ? 0 : -1); }

}  // namespace kl1::io
