// The keyed requests of a distributed pool, and what each does to its key.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "coherence/message.hpp"
#include "data/common/key.hpp"
#include "data/pool/maybe_term.hpp"
#include "kl1/node.hpp"

namespace kl1::pool {

class Client;

enum class Verb : std::uint8_t {
  CarbonCopy,      ///< carbon_copy(Key, Values)
  Empty,           ///< empty(Key, YesOrNo)
  Put,             ///< put(Key, Value, Status)
  PutIfAbsent,     ///< put_if_absent(Key, Value, Status)
  Remove,          ///< remove(Key, Status)
  GetIfAny,        ///< get_if_any(Key, Old)
  GetAll,          ///< get_all(Key, Values)
  GetIfAnyAndPut,  ///< get_if_any_and_put(Key, Old, New)
  GetAndPutIfAny,  ///< get_and_put_if_any(Key, Old, New, Unused)
  // The updates, which have no answer.
  Add,  ///< add(Key, Number)
  Min,  ///< min(Key, Term)
  Max,  ///< max(Key, Term)
};

struct VerbTraits {
  std::string_view name;
  std::size_t arity;
  coherence::Effect effect;
};

inline constexpr auto kVerbs = std::to_array<VerbTraits>({
    {"carbon_copy", 2, coherence::Effect::Read},
    {"empty", 2, coherence::Effect::Read},
    {"put", 3, coherence::Effect::Put},
    {"put_if_absent", 3, coherence::Effect::Insert},
    {"remove", 2, coherence::Effect::Remove},
    {"get_if_any", 2, coherence::Effect::Take},
    {"get_all", 2, coherence::Effect::Take},
    {"get_if_any_and_put", 3, coherence::Effect::Exchange},
    {"get_and_put_if_any", 4, coherence::Effect::ExchangeIfPresent},
    {"add", 2, coherence::Effect::Update},
    {"min", 2, coherence::Effect::Update},
    {"max", 2, coherence::Effect::Update},
});

constexpr const VerbTraits& traits_of(Verb verb) { return kVerbs[static_cast<std::size_t>(verb)]; }
constexpr bool is_update(Verb verb) { return verb >= Verb::Add; }

/// What a request that stores brings with it. `term` is as in Request.
inline Term operand_of(Verb verb, Term term) {
  return is_update(verb) ? term : term.argument(verb <= Verb::PutIfAbsent ? 1 : 2).deref();
}

/// A request that is ready to be served. It is valid until the node next collects.
struct Request {
  KeyView key;
  Term term;  ///< The client's message, or just the operand of an update.
  Client* client = nullptr;
  Verb verb{};
  coherence::Effect effect{};

  [[nodiscard]] Term operand() const { return operand_of(verb, term); }
};

/// An unbound value may yet become a number.
inline bool can_be_added_to(Term value) {
  return value.is_integer() || value.is_float() || value.is_variable();
}

/// Whether the client needs the old value itself, rather than only whether there was one.
inline bool needs_old_value(Verb verb, Term old) {
  if (is_update(verb)) return verb == Verb::Add && !can_be_added_to(old);
  return verb != Verb::Empty && verb != Verb::Put && verb != Verb::Remove;
}

/// For an error.
std::string why_not_addable(Heap& heap, Term key, Term value);

inline Term update_integer(Verb verb, Term old, Term operand) {
  if (verb == Verb::Add) return Term::from_bits(old.bits() + operand.bits());
  return (operand.as_integer() < old.as_integer()) == (verb == Verb::Min) ? operand : old;
}

/// The result of an update. If that depends on an unbound part of the old value, it is a variable that a
/// goal will bind. A value that cannot be added to stays as it is, and the client reports it.
Term update_any(Node& node, Verb verb, const KeyView& key, Term old, Term operand);

/// What a request that stores leaves under its key.
inline Term value_after(Node& node, Verb verb, const KeyView& key, Term operand, MaybeTerm old) {
  if (!old) return operand;
  if (!is_update(verb)) return verb == Verb::PutIfAbsent ? *old : operand;
  return old->is_integer() && operand.is_integer() ? update_integer(verb, *old, operand)
                                                   : update_any(node, verb, key, *old, operand);
}

}  // namespace kl1::pool
