// What the caches and the directory of one key say to each other. docs/coherence.md has the protocol's
// tables.
//
// Each cache has a reliable, ordered channel to the directory and another back. Caches never talk directly.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace kl1::coherence {

enum class CacheId : std::uint32_t {};

/// What a request does to its key, and whether its answer needs the old value or only knows of one.
enum class Effect : std::uint8_t {
  Read,               ///< carbon_copy, empty
  Put,                ///< put
  Exchange,           ///< get_if_any_and_put
  ExchangeIfPresent,  ///< get_and_put_if_any
  Take,               ///< get_if_any
  Remove,             ///< remove
  Insert,             ///< put_if_absent
  Update,             ///< add, min, max
};
inline constexpr std::array kEffects{
    Effect::Read, Effect::Put,    Effect::Exchange, Effect::ExchangeIfPresent,
    Effect::Take, Effect::Remove, Effect::Insert,   Effect::Update};

/// Whether the request writes a value, which may depend on the old one.
constexpr bool stores(Effect effect, bool was_present) {
  return effect == Effect::Put || effect == Effect::Exchange || effect >= Effect::Insert ||
         (effect == Effect::ExchangeIfPresent && was_present);
}

/// Whether it only reads a key that is present.
constexpr bool leaves_value(Effect effect) { return effect == Effect::Read || effect == Effect::Insert; }
/// Whether a cache may offer it to the key's home, as station.hpp describes.
constexpr bool is_offered(Effect effect) { return effect == Effect::Put || effect >= Effect::Take; }

enum class Kind : std::uint8_t {
  // From a cache: requests. The simplified protocol has only the first two.
  GetSharedData,
  GetExclusiveData,
  GetExclusiveDataIfAny,
  GetRemovedData,
  Exclude,
  ExcludeIfAny,
  PurgeAndExclude,
  PurgeOthers,
  PurgeAll,
  // From a cache: notices, and answers to probes.
  Release,  ///< Simplified: the owner has deleted the key.
  Purged,   ///< Full: the cache has given up its copy, whether or not it was asked to.
  Data,
  NoData,  ///< Simplified.
  // From the directory: probes.
  SendData,
  SendDataAndInvalidate,
  Invalidate,
  // From the directory: replies.
  DataFound,
  NoDataFound,
  /// Simplified: the requester is the owner, so its own copy, or its lack of one, is the truth. Full: the key
  /// exists, and the requester has its value or does not need it.
  ExclusionMade,
  Applied,  ///< Simplified: the home has performed an offered write. It has the old value, if there was one.
};

inline constexpr Kind kLastKind = Kind::Applied;

constexpr bool is_request(Kind kind) { return kind <= Kind::PurgeAll; }
constexpr bool is_for_directory(Kind kind) { return kind <= Kind::NoData; }
constexpr bool is_reply(Kind kind) { return kind >= Kind::DataFound; }
/// Whether a message of the kind may have a value, or lack one.
constexpr bool fits(Kind kind, bool has_value) {
  return kind == Kind::Applied || has_value == (kind == Kind::Data || kind == Kind::DataFound);
}
std::string_view name(Kind kind);

/// A host may specialise this, for a value that has a cheaper way to be absent.
template <class Value>
struct MaybeOf {
  using Type = std::optional<Value>;
};
template <class Value>
using Maybe = typename MaybeOf<Value>::Type;

template <class Value>
struct Message {
  Kind kind{};
  Maybe<Value> value;
  bool handover = false;  ///< On SendData and the DataFound that follows: the reader becomes the owner.
};

/// Those of the simplified protocol.
struct Options {
  bool directory_cache = true;  ///< The directory keeps the value it last gave a reader, and answers from it.
  bool move_ownership = false;  ///< Ownership follows a copy that the owner sends.
};

/// Throws std::logic_error for a cell of the tables that no run can reach.
[[noreturn]] void error_cell(std::string_view machine, std::string_view state, std::string_view event);

}  // namespace kl1::coherence
