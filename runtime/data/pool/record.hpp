// One thing that a pool's site says to another. Records travel in batches.
//
// In a batch a record is a header word, then its key if it has one, then its value if that is atomic. Other
// values follow the whole batch as terms, in order. A kPool record, whose one word is a pool's number, says
// which pool the records after it are for.
#pragma once

#include <cstdint>
#include <optional>

#include "data/pool/request.hpp"

namespace kl1::pool {

/// The kinds below these are those of coherence::Kind.
enum RecordKind : std::uint8_t {
  kAsk = static_cast<std::uint8_t>(coherence::kLastKind) + 1,  ///< A request, for its key's home to perform.
  kAbsent,   ///< Answers the oldest kAsk, under the layouts without a cache.
  kPresent,  ///< The same. It has the value, and the key, only if the client needs them.
  kSurvey,   ///< Asks for the keys that have their home here. Its verb is Empty, CarbonCopy or GetAll.
  kFound,    ///< A key and its value, for a survey.
  kPerhaps,  ///< A key whose value the surveyor must ask for.
  kCounted,  ///< Ends a home's part in a survey, with the number of keys that it has only counted.
  kGrowing,  ///< The sender is about to stop for as long as its table takes to grow.
  kPool,     ///< Its slot is the pool's design.
};

struct Record {
  std::uint8_t kind = 0;
  Verb verb{};
  bool handover = false;
  bool has_key = false;
  std::uint32_t slot = 0;  ///< Which of its sender's surveys, or of its receiver's, it is about.
  KeyView key;
  MaybeTerm value;

  /// Only these may be the first that a node hears of a pool. Each gets a reply, so the pool is still alive.
  [[nodiscard]] bool is_request() const {
    return kind == kAsk || kind == kSurvey ||
           (kind < kAsk && coherence::is_request(static_cast<coherence::Kind>(kind)));
  }
};

namespace header {

inline constexpr Word kKindMask = 0xFF;
inline constexpr Word kVerbShift = 8;
inline constexpr Word kVerbMask = 0xF;
inline constexpr Word kHandover = 1 << 12;
inline constexpr Word kHasKey = 1 << 13;
inline constexpr Word kHasAtomicValue = 1 << 14;
inline constexpr Word kHasOtherValue = 1 << 15;
inline constexpr Word kSlotShift = 32;

}  // namespace header
}  // namespace kl1::pool
