// The full protocol, as tables. They are those of Sato, Yamauchi and Chikayama, with the repairs that
// docs/coherence.md lists. The machines take them from their host, so that a test can undo each repair.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "coherence/message.hpp"

namespace kl1::coherence::full {

/// The papers' names. A cache is Invalid, Exclusive, Shared and Owner, or Shared and Unowned. It may Wait,
/// with its copy, for Exclusion, Exclusion If the key exists, or a Purge; or without one, for Shared Data or
/// for the Data that goes with those three.
enum class CacheState : std::uint8_t { I, E, SO, SU, WE, WEI, WP, WSD, WED, WEID, WPD };
inline constexpr auto kCacheStateNames =
    std::to_array<std::string_view>({"I", "E", "SO", "SU", "WE", "WEI", "WP", "WSD", "WED", "WEID", "WPD"});

constexpr bool has_copy(CacheState state) { return state >= CacheState::E && state <= CacheState::WP; }
constexpr bool is_waiting(CacheState state) { return state >= CacheState::WE; }

/// An entry is Invalid or Valid. It may Wait for Data to share; for the Data of a recall that leaves the
/// requester Exclusive, does so If there is any, or has it Removed; or for other copies to go, for Exclusion
/// or a Purge.
enum class DirectoryState : std::uint8_t { I, V, WD, WED, WEDI, WRD, WE, WP };
inline constexpr auto kDirectoryStateNames =
    std::to_array<std::string_view>({"I", "V", "WD", "WED", "WEDI", "WRD", "WE", "WP"});

/// The default cell cannot be reached.
struct CacheCell {
  std::optional<CacheState> next;
  std::optional<Kind> sends;
  bool applies = false;  ///< The first queued request takes effect.
};

struct CacheRow {
  std::array<CacheCell, kEffects.size()> on_request;  ///< By effect. A waiting cache queues them instead.
  CacheCell on_evict;
  std::array<CacheCell, 6> on_message;  ///< By kind, from SendData on.

  constexpr CacheCell& on(Effect effect) { return on_request.at(static_cast<std::size_t>(effect)); }
  constexpr CacheCell& on(Kind kind) { return on_message.at(column(kind)); }
  static constexpr std::size_t column(Kind kind) {
    return static_cast<std::size_t>(kind) - static_cast<std::size_t>(Kind::SendData);
  }
};

/// How the directory serves a request.
struct DirectoryRow {
  DirectoryState if_absent;  ///< I, or V with the requester as owner.
  Kind reply_if_absent;
  DirectoryState if_unlisted;
  std::optional<DirectoryState> if_listed;
  Kind reply_if_found;
};

struct Tables {
  std::array<CacheRow, kCacheStateNames.size()> cache;
  std::array<DirectoryRow, static_cast<std::size_t>(Kind::PurgeAll) + 1> directory;

  constexpr CacheRow& operator[](CacheState state) { return cache.at(static_cast<std::size_t>(state)); }
  constexpr DirectoryRow& operator[](Kind request) { return directory.at(static_cast<std::size_t>(request)); }
};

constexpr std::array<CacheRow, kCacheStateNames.size()> cache_table() {
  using enum CacheState;
  using enum Kind;
  const auto send = [](Kind kind, CacheState next) { return CacheCell{next, kind}; };
  const auto apply = [](CacheState next) { return CacheCell{next, std::nullopt, true}; };
  const auto ignore = [](CacheState state) { return CacheCell{state}; };
  const CacheCell error{};
  const CacheCell purge{I, Purged, true};
  const auto writes_from = [&](CacheState state) {
    return std::array{
        apply(state),          send(PurgeAndExclude, WE), send(Exclude, WE), send(ExcludeIfAny, WEI),
        send(PurgeOthers, WP), send(PurgeAll, WP),        apply(state),      send(Exclude, WE)};
  };
  const auto with_copy = [&](CacheState state, CacheState without, CacheState granted) {
    return CacheRow{.on_message = {send(Data, state), send(Data, without), send(Purged, without), error,
                                   error, apply(granted)}};
  };
  // Ignoring a probe is safe because a `purged` is on its way.
  const auto without_copy = [&](CacheState state, CacheCell found, CacheCell not_found, CacheCell excluded) {
    return CacheRow{.on_message = {ignore(state), ignore(state), ignore(state), found, not_found, excluded}};
  };
  return {
      CacheRow{{send(GetSharedData, WSD), send(PurgeAndExclude, WED), send(GetExclusiveData, WED),
                send(GetExclusiveDataIfAny, WEID), send(GetRemovedData, WPD), send(PurgeAll, WPD),
                send(GetExclusiveData, WED), send(GetExclusiveData, WED)},
               error,
               {ignore(I), ignore(I), ignore(I)}},
      CacheRow{{apply(E), apply(E), apply(E), apply(E), purge, purge, apply(E), apply(E)},
               error,
               {send(Data, SU), send(Data, I)}},
      CacheRow{writes_from(SO), error, {send(Data, SU), send(Data, I), send(Purged, I)}},
      CacheRow{writes_from(SU), send(Purged, I), {error, error, send(Purged, I)}},
      with_copy(WE, WED, E),
      with_copy(WEI, WEID, E),
      with_copy(WP, WPD, I),
      without_copy(WSD, apply(SO), apply(I), error),
      without_copy(WED, apply(E), apply(E), apply(E)),
      without_copy(WEID, apply(E), apply(I), error),
      without_copy(WPD, apply(I), apply(I), apply(I)),
  };
}

constexpr Tables make_tables() {
  using enum DirectoryState;
  using enum Kind;
  Tables tables{cache_table(), {}};
  tables[GetSharedData] = {I, NoDataFound, WD, std::nullopt, DataFound};
  tables[GetExclusiveData] = {V, NoDataFound, WED, std::nullopt, DataFound};
  tables[Exclude] = {V, NoDataFound, WED, WE, DataFound};
  tables[PurgeAndExclude] = {V, NoDataFound, WED, WE, ExclusionMade};
  tables[GetExclusiveDataIfAny] = {I, NoDataFound, WEDI, std::nullopt, DataFound};
  tables[ExcludeIfAny] = {I, NoDataFound, WEDI, WE, DataFound};
  tables[GetRemovedData] = {I, NoDataFound, WRD, std::nullopt, DataFound};
  tables[PurgeOthers] = {I, NoDataFound, WRD, WP, DataFound};
  tables[PurgeAll] = {I, NoDataFound, WRD, WP, ExclusionMade};
  return tables;
}

inline constexpr Tables kTables = make_tables();

}  // namespace kl1::coherence::full
