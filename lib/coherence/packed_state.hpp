// All that a node knows of one key, in 32 bits beside one value, for as long as no request is open on it.
#pragma once

#include <bit>
#include <cstdint>

#include "coherence/message.hpp"

namespace kl1::coherence {

struct PackedState {
  /// The first four are the cache's states that do not wait, in the order that both protocols have them.
  enum Line : std::uint8_t {
    kInvalid,
    kExclusive,
    kSharedOwned,
    kSharedUnowned,
    kAsking,    ///< The cache has no copy, and one request is with the directory. That replaces the value.
    kUnpacked,  ///< Anything else. The protocol's machines replace the value, and hold the rest.
  };
  static constexpr std::uint32_t kOwnerBits = 11;
  static constexpr std::uint32_t kSharerBits = 16;

  std::uint32_t line : 3 = kInvalid;
  std::uint32_t is_listed : 1 = 0;  ///< This node is the key's home, and its directory entry is valid.
  std::uint32_t directory_has_value : 1 = 0;
  std::uint32_t owner : kOwnerBits = 0;
  std::uint32_t sharers : kSharerBits = 0;  ///< A bit for each cache.

  static bool fits_owner(CacheId cache) { return static_cast<std::uint32_t>(cache) >> kOwnerBits == 0; }
  static bool fits_sharer(CacheId cache) { return static_cast<std::uint32_t>(cache) < kSharerBits; }

  /// The key need not be kept.
  [[nodiscard]] bool is_blank() const { return std::bit_cast<std::uint32_t>(*this) == 0; }
  [[nodiscard]] bool has_copy() const { return line >= kExclusive && line <= kSharedUnowned; }
  [[nodiscard]] bool has_value() const { return has_copy() || directory_has_value != 0; }

  void list_owner(CacheId cache) {
    is_listed = 1;
    owner = static_cast<std::uint32_t>(cache);
  }
  void list_sharer(CacheId cache) { sharers |= 1U << static_cast<std::uint32_t>(cache); }
};

}  // namespace kl1::coherence
