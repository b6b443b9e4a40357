// The keyed requests of a distributed pool: what each does to its key, and how it is answered.
#pragma once

#include <cstdint>
#include <optional>

#include "coherence/message.hpp"
#include "kl1/node.hpp"

namespace kl1::pool {

enum class Verb : std::uint8_t {
  CarbonCopy,      ///< carbon_copy(Key, Values)
  Empty,           ///< empty(Key, YesOrNo)
  Put,             ///< put(Key, Value, Status)
  Remove,          ///< remove(Key, Status)
  GetIfAny,        ///< get_if_any(Key, Old)
  GetAll,          ///< get_all(Key, Values)
  GetIfAnyAndPut,  ///< get_if_any_and_put(Key, Old, New)
  GetAndPutIfAny,  ///< get_and_put_if_any(Key, Old, New, Unused)
};

inline constexpr Verb kLastVerb = Verb::GetAndPutIfAny;

constexpr coherence::Effect effect_of(Verb verb) {
  using enum coherence::Effect;
  switch (verb) {
    case Verb::CarbonCopy:
    case Verb::Empty: return Read;
    case Verb::Put: return Put;
    case Verb::Remove: return Remove;
    case Verb::GetIfAnyAndPut: return Exchange;
    case Verb::GetAndPutIfAny: return ExchangeIfPresent;
    default: return Take;
  }
}

/// Whether the answer has the old value in it, rather than only whether there was one.
constexpr bool shows_value(Verb verb) {
  return verb != Verb::Empty && verb != Verb::Put && verb != Verb::Remove;
}

/// A client's message, valid until the node next collects.
struct Request {
  Request(Verb its_verb, Term its_message)
      : effect(effect_of(its_verb)), verb(its_verb), message(its_message) {}

  [[nodiscard]] Term key() const { return message.argument(0); }
  [[nodiscard]] Term value_to_store() const { return message.argument(verb == Verb::Put ? 1 : 2); }
  /// Binds the outputs, given the key's value before the request. Throws Fault if they do not match.
  void answer(Node& node, std::optional<Term> old) const {
    answer(node, old.has_value(), old.value_or(Term()));
  }
  void answer(Node& node, bool was_present, Term old) const;

  coherence::Effect effect;
  Verb verb;
  Term message;
};

}  // namespace kl1::pool
