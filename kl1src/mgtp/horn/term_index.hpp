// One node's share of the model, indexed: a consumer object. Atoms and entries are strings (flat_term.hpp).
// An Origin is any term, and comes back in the results that its entry leads to.
//
//   facts(-Results)                 the rules that need no atom
//   entries(+Atom, -Entries)        entry(Entry, Side, Other, Key) for each side of a rule that the atom
//                                   matches. Other is -1 if the rule has one side. Key is a hash, or -1 if
//                                   it is not ground. An entry that would be too large is `dropped`
//   join(+Entry, ?Origin, +Limit, -Results)
//                                   with the stored entries of the other side, whose instances on this side
//                                   go
//   store(+Entry, ?Origin)
//   learn(+Atom)                    its instances are no longer results
//   subsumed(+Atom, -YesOrNo)       whether a more general atom has been learnt
//
// An atom that has been a result lately is left out.
// A result is found(Atom, Weight, IsGround, by(Rule, Origin1, Origin2)), refuted(by(...)), or `dropped` if
// some weighed more than Limit. An origin that is not needed is 0, and one that is itself a result is
// {Atom, by(...)}. The origins of stored entries must be all 0 or none.
#pragma once

#include <atomic>
#include <memory>

#include "horn/rules.hpp"
#include "kl1/object.hpp"

namespace mgtp::horn {

/// The arguments must outlive it. It counts in `selected` the atoms whose entries it gives.
std::unique_ptr<kl1::Consumer> make_term_index(kl1::Heap& heap, const Signature& signature,
                                               const Rules& rules, std::atomic<std::uint64_t>& selected);

}  // namespace mgtp::horn
