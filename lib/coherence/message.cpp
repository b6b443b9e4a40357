// The names of messages, for errors.
#include "coherence/message.hpp"

#include <stdexcept>
#include <string>

namespace kl1::coherence {

std::string_view name(Kind kind) {
  static constexpr auto kNames = std::to_array<std::string_view>({"get_shared_data",
                                                                  "get_exclusive_data",
                                                                  "get_exclusive_data_if_any",
                                                                  "get_removed_data",
                                                                  "exclude",
                                                                  "exclude_if_any",
                                                                  "purge_and_exclude",
                                                                  "purge_others",
                                                                  "purge_all",
                                                                  "release",
                                                                  "purged",
                                                                  "data",
                                                                  "no_data",
                                                                  "send_data",
                                                                  "send_data_and_invalidate",
                                                                  "invalidate",
                                                                  "data_found",
                                                                  "no_data_found",
                                                                  "exclusion_made",
                                                                  "applied"});
  static_assert(kNames.size() == static_cast<std::size_t>(kLastKind) + 1);
  return kNames.at(static_cast<std::size_t>(kind));
}

void error_cell(std::string_view machine, std::string_view state, std::string_view event) {
  throw std::logic_error("the pool's protocol broke: a " + std::string(machine) + " in state " +
                         std::string(state) + " received " + std::string(event));
}

}  // namespace kl1::coherence
