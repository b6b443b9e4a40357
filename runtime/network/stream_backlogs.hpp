// Measures how far this node's producers have run ahead of readers on other nodes.
//
// A reader pulls a list one answer at a time, and nothing in KL1 stops the producer meanwhile. So the rest of
// the list is watched: if it is long and still growing, the node should pause.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "network/export_table.hpp"
#include "network/term_codec.hpp"

namespace kl1 {

class StreamBacklogs {
 public:
  /// The unread cells that a stream may have before its producer is held back.
  static constexpr std::int64_t kWindow = 8 * TermEncoder::kBudgetWords;

  explicit StreamBacklogs(Heap& heap) : terms_(heap) {}

  /// `reader` was sent the list at `read`, as far as `cut`.
  void record_answer(ExportId read, Term list, NodeId reader, const TermEncoder::Cut& cut);
  /// Stops watching the stream whose unread part is `id`, if there is one.
  void forget(ExportId id);
  /// Counts the cells added since the last call. Gives a reader that they left too far behind.
  std::optional<NodeId> find_overrun_reader();
  /// The unread cells in a reader's overrun streams. A stream is one until half its window is free again.
  [[nodiscard]] std::int64_t unread_by(NodeId reader) const;
  /// Stops watching a reader's streams, until it next reads them.
  void give_up_on(NodeId reader);

 private:
  struct Stream {
    ExportId unread_part;
    NodeId reader;
    Held frontier;            ///< The tail up to which cells have been counted.
    std::int64_t unread = 0;  ///< Negative while the reader is past the frontier.
    bool is_overrun = false;
  };

  /// Moves the frontier to the end of the list, and gives the number of cells passed.
  std::int64_t advance(Stream& stream);

  TermStore terms_;
  std::vector<Stream> streams_;
};

}  // namespace kl1
