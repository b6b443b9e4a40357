// The reports of `-s`, `--profile` and `--timeline`, from what the nodes' recorders gathered.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/scheduler/recorder.hpp"
#include "core/wire.hpp"

namespace kl1::debug {

struct Records {
  std::map<std::string, Usage> predicates;  ///< By name and place.
  std::vector<Event> events;                ///< Each node's are together.
  Word lost_events = 0;

  static Records of(const Recorder& recorder);
  void add(const Records& other);
  void write(std::vector<Word>& words) const;
  /// Throws Fault if the words are malformed.
  static Records read(wire::Reader& reader);

  /// The tables that the options ask for.
  [[nodiscard]] std::string tables(const RunOptions& options) const;
  /// In Chrome's trace format.
  [[nodiscard]] std::string timeline(const Program& program, std::size_t nodes) const;
};

}  // namespace kl1::debug
