// The forms of answer that the data structures have in common.
#pragma once

#include <optional>

#include "kl1/sequences.hpp"

namespace kl1 {

/// `{Value}` or `{}`.
inline Term if_any(Heap& heap, std::optional<Term> value) {
  return value ? make_vector(heap, {*value}) : make_vector(heap, std::span<const Term>());
}

inline Term yes_or_no(bool truth) {
  static const Atom kYes = Atom::named("yes");
  static const Atom kNo = Atom::named("no");
  return truth ? kYes : kNo;
}

}  // namespace kl1
