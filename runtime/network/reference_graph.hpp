// Who refers to whom among the data that nodes keep only for each other, and which of it is garbage.
//
// A node leaves out all that its own goals can reach. So an export is alive if some of its weight is with no
// proxy in any graph: a goal can reach that reference, or it is in a message. A read that an idle goal waits
// on is alive unless it is known to wait for a variable that is itself garbage. The rest is alive only if
// something alive refers to it.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "network/export_table.hpp"
#include "network/feeds.hpp"

namespace kl1 {

/// One node's part. A vertex is a term, with all that can be reached through that term alone.
struct NodeGraph {
  struct Reference {
    Word vertex = 0;
    RemoteReference reference;
  };
  struct Read {
    Word vertex = 0;
    Ticket ticket{};
  };

  Word vertices = 0;
  std::vector<std::pair<Word, Word>> edges;
  std::vector<Reference> exports;  ///< One for each generation that has weight out.
  std::vector<Reference> proxies;
  std::vector<Read> feeds;     ///< Each waits for the variable that is its vertex.
  std::vector<Read> requests;  ///< Each keeps its proxy's variable, and the goals on that.

  void write(std::vector<Word>& words) const;
  static NodeGraph read(wire::Reader& reader);
};

/// Some of one node's exports and requests.
struct Suspects {
  std::vector<ExportId> exports;
  std::vector<Ticket> requests;

  [[nodiscard]] bool empty() const { return exports.empty() && requests.empty(); }
  void write(std::vector<Word>& words) const;
  static Suspects read(wire::Reader& reader);
};

class ReferenceGraph {
 public:
  /// The graphs of all the nodes, in order.
  explicit ReferenceGraph(std::vector<NodeGraph> nodes);

  /// Makes these, and all that they refer to, alive.
  void acquit(NodeId node, const Suspects& used);
  /// What is not alive.
  [[nodiscard]] Suspects garbage_on(NodeId node) const;

 private:
  void renumber(NodeGraph& graph);
  std::vector<Word> link_references();
  std::vector<Word> link_reads();
  void mark_alive(std::vector<Word> pending);

  std::vector<NodeGraph> nodes_;
  Word vertices_ = 0;
  std::vector<std::pair<Word, Word>> edges_;  ///< Sorted.
  tsl::robin_map<ExportName, Word, ExportName::Hash> export_vertices_;
  tsl::robin_map<Ticket, Word> request_vertices_;
  std::vector<bool> is_alive_;
};

}  // namespace kl1
