// What the caches and the directory of one key say to each other. docs/pools.md has the protocol's tables.
//
// Each cache has a reliable, ordered channel to the directory and another back. Caches never talk directly.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace kl1::coherence {

enum class CacheId : std::uint32_t {};

enum class Kind : std::uint8_t {
  // From a cache: requests, and a notice that has no reply.
  GetSharedData,
  GetExclusiveData,
  Release,  ///< The owner has deleted the key.
  // From a cache: the one answer that each probe gets.
  Data,
  NoData,
  // From the directory: probes.
  SendData,
  SendDataAndInvalidate,
  Invalidate,
  // From the directory: replies.
  DataFound,
  NoDataFound,
  ExclusionMade,  ///< The requester is the owner, so its own copy, or its lack of one, is the truth.
};

inline constexpr Kind kLastKind = Kind::ExclusionMade;

constexpr bool is_for_directory(Kind kind) { return kind <= Kind::NoData; }
constexpr bool carries_value(Kind kind) { return kind == Kind::Data || kind == Kind::DataFound; }
std::string_view name(Kind kind);

template <class Value>
struct Message {
  Kind kind{};
  std::optional<Value> value;
  bool handover = false;  ///< On SendData and the DataFound that follows: the reader becomes the owner.

  auto operator<=>(const Message&) const = default;
};

struct Options {
  bool directory_cache = true;  ///< The directory keeps the value it last gave a reader, and answers from it.
  bool move_ownership = false;  ///< Ownership follows a copy that the owner sends.
};

/// Throws std::logic_error for a cell of the tables that no run can reach.
[[noreturn]] void error_cell(std::string_view machine, std::string_view state, Kind received);

}  // namespace kl1::coherence
