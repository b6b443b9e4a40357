// A std::optional<Term> in one word. The real one is written as a word and a byte and then copied whole, and
// each such copy stalls for longer than a lookup takes.
#pragma once

#include <optional>

#include "coherence/message.hpp"
#include "kl1/term.hpp"

namespace kl1::pool {

class MaybeTerm {
 public:
  constexpr MaybeTerm() = default;
  constexpr MaybeTerm(std::nullopt_t /*nothing*/) {
  }  // NOLINT(google-explicit-constructor): as in std::optional
  constexpr MaybeTerm(Term term) : term_(term) {}  // NOLINT(google-explicit-constructor)

  [[nodiscard]] constexpr bool has_value() const { return term_.bits() != abi::kNoGoal; }
  constexpr explicit operator bool() const { return has_value(); }
  constexpr Term operator*() const { return term_; }
  constexpr const Term* operator->() const { return &term_; }
  [[nodiscard]] constexpr Term value_or(Term other) const { return has_value() ? term_ : other; }

 private:
  Term term_ = Term::from_bits(abi::kNoGoal);
};

}  // namespace kl1::pool

template <>
struct kl1::coherence::MaybeOf<kl1::Term> {
  using Type = pool::MaybeTerm;
};
