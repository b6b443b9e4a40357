#include "network/reference_graph.hpp"

#include <algorithm>
#include <iterator>
#include <tuple>

namespace kl1 {
namespace {

template <class Id>
void write_ids(std::vector<Word>& words, const std::vector<Id>& ids) {
  words.push_back(ids.size());
  for (const Id id : ids) words.push_back(static_cast<Word>(id));
}

template <class Id>
std::vector<Id> read_ids(wire::Reader& reader) {
  std::vector<Id> ids(reader.count());
  for (Id& id : ids) id = Id{reader.word()};
  return ids;
}

}  // namespace

void Suspects::write(std::vector<Word>& words) const {
  write_ids(words, exports);
  write_ids(words, requests);
}

Suspects Suspects::read(wire::Reader& reader) {
  return {read_ids<ExportId>(reader), read_ids<Ticket>(reader)};
}

void NodeGraph::write(std::vector<Word>& words) const {
  words.insert(words.end(), {vertices, edges.size()});
  for (const auto& [from, to] : edges) words.insert(words.end(), {from, to});
  for (const std::vector<Reference>* references : {&exports, &proxies}) {
    words.push_back(references->size());
    for (const auto& [vertex, reference] : *references) {
      words.insert(words.end(), {vertex, static_cast<Word>(reference.owner), static_cast<Word>(reference.id),
                                 reference.generation, static_cast<Word>(reference.weight)});
    }
  }
  for (const std::vector<Read>* reads : {&feeds, &requests}) {
    words.push_back(reads->size());
    for (const auto& [vertex, ticket] : *reads)
      words.insert(words.end(), {vertex, static_cast<Word>(ticket)});
  }
}

NodeGraph NodeGraph::read(wire::Reader& reader) {
  NodeGraph graph{.vertices = reader.count()};
  const auto vertex = [&] {
    const Word number = reader.word();
    if (number >= graph.vertices) wire::malformed();
    return number;
  };
  graph.edges.resize(reader.count());
  for (auto& edge : graph.edges) edge = {vertex(), vertex()};
  for (std::vector<Reference>* references : {&graph.exports, &graph.proxies}) {
    references->resize(reader.count());
    for (Reference& entry : *references)
      entry = {vertex(),
               {static_cast<NodeId>(reader.word()), ExportId{reader.word()}, reader.word(), reader.amount()}};
  }
  for (std::vector<Read>* reads : {&graph.feeds, &graph.requests}) {
    reads->resize(reader.count());
    for (Read& entry : *reads) entry = {vertex(), Ticket{reader.word()}};
  }
  return graph;
}

ReferenceGraph::ReferenceGraph(std::vector<NodeGraph> nodes) : nodes_(std::move(nodes)) {
  for (NodeGraph& graph : nodes_) renumber(graph);
  std::vector<Word> roots = link_references();
  std::ranges::copy(link_reads(), std::back_inserter(roots));
  std::ranges::sort(edges_);
  is_alive_.resize(vertices_);
  mark_alive(std::move(roots));
}

/// Makes a node's vertices follow those of the nodes before it.
void ReferenceGraph::renumber(NodeGraph& graph) {
  const Word first = std::exchange(vertices_, vertices_ + graph.vertices);
  for (const auto& [from, to] : std::exchange(graph.edges, {})) edges_.emplace_back(first + from, first + to);
  for (auto& [vertex, reference] : graph.exports)
    export_vertices_[{reference.owner, reference.id}] = vertex += first;
  for (NodeGraph::Reference& proxy : graph.proxies) proxy.vertex += first;
  for (NodeGraph::Read& feed : graph.feeds) feed.vertex += first;
  for (auto& [vertex, ticket] : graph.requests) request_vertices_[ticket] = vertex += first;
}

/// Adds an edge from each proxy to its export. Gives the exports whose weight is not all accounted for.
std::vector<Word> ReferenceGraph::link_references() {
  struct Entry {
    std::tuple<Word, ExportId, std::uint64_t> generation;  ///< The export's vertex and id come first.
    std::int64_t weight;
  };
  std::vector<Entry> ledger;
  for (const NodeGraph& graph : nodes_) {
    for (const auto& [vertex, out] : graph.exports)
      ledger.push_back({{vertex, out.id, out.generation}, out.weight});
    for (const auto& [vertex, held] : graph.proxies) {
      const auto target = export_vertices_.find({held.owner, held.id});
      if (target == export_vertices_.end()) continue;
      edges_.emplace_back(vertex, target->second);
      ledger.push_back({{target->second, held.id, held.generation}, -held.weight});
    }
  }
  std::ranges::sort(ledger, {}, &Entry::generation);
  std::vector<Word> unbalanced;
  for (auto entry = ledger.begin(); entry != ledger.end();) {
    const auto generation = entry->generation;
    std::int64_t balance = 0;
    for (; entry != ledger.end() && entry->generation == generation; ++entry) balance += entry->weight;
    if (balance != 0) unbalanced.push_back(std::get<0>(generation));
  }
  return unbalanced;
}

/// Adds an edge from each waiting feed to its request. Gives the requests that have none.
std::vector<Word> ReferenceGraph::link_reads() {
  tsl::robin_map<Ticket, Word> unmatched = request_vertices_;
  for (const NodeGraph& graph : nodes_) {
    for (const auto& [vertex, ticket] : graph.feeds) {
      if (unmatched.erase(ticket) != 0) edges_.emplace_back(vertex, request_vertices_.at(ticket));
    }
  }
  std::vector<Word> roots;
  for (const auto& [ticket, vertex] : unmatched) roots.push_back(vertex);
  return roots;
}

void ReferenceGraph::mark_alive(std::vector<Word> pending) {
  while (!pending.empty()) {
    const Word vertex = pending.back();
    pending.pop_back();
    if (is_alive_[vertex]) continue;
    is_alive_[vertex] = true;
    for (const auto& [from, to] : std::ranges::equal_range(edges_, vertex, {}, &std::pair<Word, Word>::first))
      pending.push_back(to);
  }
}

void ReferenceGraph::acquit(NodeId node, const Suspects& used) {
  std::vector<Word> vertices;
  const auto add = [&vertices](const auto& table, const auto& key) {
    const auto found = table.find(key);
    if (found == table.end()) wire::malformed();
    vertices.push_back(found->second);
  };
  for (const ExportId id : used.exports) add(export_vertices_, ExportName{node, id});
  for (const Ticket ticket : used.requests) add(request_vertices_, ticket);
  mark_alive(std::move(vertices));
}

Suspects ReferenceGraph::garbage_on(NodeId node) const {
  const NodeGraph& graph = nodes_[static_cast<std::size_t>(node)];
  Suspects garbage;
  for (const auto& [vertex, reference] : graph.exports) {
    if (!is_alive_[vertex]) garbage.exports.push_back(reference.id);
  }
  for (const auto& [vertex, ticket] : graph.requests) {
    if (!is_alive_[vertex]) garbage.requests.push_back(ticket);
  }
  return garbage;
}

}  // namespace kl1
