// Bounds the work of sending a cyclic or heavily shared term in pieces.
//
// Sharing is kept only within a message, so a reader that fetches such a term piece by piece gets it unfolded
// into a tree, which may be huge or endless. So now and then the owner looks at all that it has left behind
// for that reader. If that has sharing, and is not much larger than what the reader has already fetched, it
// all goes at the end of the current message, and the reader's copy is complete. Those words are:
//
//   how many of its newest proxies the reader should search; a count; so many exports; their values
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <vector>

#include "network/export_table.hpp"
#include "network/message.hpp"

namespace kl1 {

class Unfolding {
 public:
  struct Values {
    std::size_t depth = 0;
    tsl::robin_map<ExportId, Term, ExportName::Hash> by_id;
  };

  Unfolding(Node& node, ExportTable& exports)
      : heap_(node.heap()), exports_(exports), readers_(node.node_count()) {}

  void note_export(NodeId to, ExportId id) {
    Reader& reader = readers_[static_cast<std::size_t>(to)];
    if (reader.exports.size() == reader.exports.capacity()) forget_served(reader);
    reader.exports.push_back(id);
  }
  /// Call this with an Answer, just before it is sent. True if it added values.
  bool complete(OutgoingMessage& message);
  static Values read(IncomingMessage& message);

 private:
  struct Reader {
    std::vector<ExportId> exports;  ///< Oldest first. Some may have been served.
    std::uint64_t cost = 0;         ///< Of all that it has fetched, in words.
    std::uint64_t next_look = 0;
  };

  [[nodiscard]] bool is_served(ExportId id) const { return exports_.stage(id) >= ExportTable::Stage::Served; }
  void forget_served(Reader& reader) const;
  std::vector<ExportId> choose(Reader& reader, std::size_t period);

  Heap& heap_;
  ExportTable& exports_;
  std::vector<Reader> readers_;
};

}  // namespace kl1
