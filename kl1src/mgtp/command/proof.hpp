// Prints a refutation in TPTP's format for derivations.
//
// Both engines give it as a KL1 term with shared parts:
//
//   step(Rule, Conclusion, Premises)   Rule is a clause's number from 1, 0 for resolution among the premises,
//   or
//                                      -1 for what needs no proof. Conclusion is a list of atoms of which one
//                                      holds, or not(Atom)
//   both(Proof, Proof)   none
//   assumed(Atom)                      a case of a split
//   refuted(Atom, Proof)               the end of that case
//
// Each step is printed as a clause, which has the negations of the assumptions that it rests on.
#pragma once

#include <functional>
#include <string>

#include "input/problem.hpp"

namespace mgtp {

std::string proof_text(const Problem& problem, kl1::Term proof,
                       const std::function<Term(kl1::Term)>& read_atom);

}  // namespace mgtp
