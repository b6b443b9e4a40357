// The vertices are the terms that an export or a read leads to, and those that two terms refer to. One walk
// finds them, and a second the edges between them; each visits a term once.
#include "network/survey.hpp"

#include <vector>

#include "core/heap/remote_data.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

class Surveyor {
 public:
  explicit Surveyor(Heap& heap) : data_(heap), is_seen_(data_.words()), is_vertex_(data_.words()) {}

  NodeGraph run(NodeId self, Network& network) {
    RemoteVariables& variables = network.variables();
    // Nothing may be found again that the round takes for garbage.
    variables.imports().forget_if([this](Term term) { return data_.contains(term); });
    variables.exports().for_each([&](ExportId id, Term term) {
      if (!data_.contains(term)) return;
      for (const auto& [generation, weight] : variables.exports().audit(id))
        graph_.exports.push_back({vertex_of(term), {self, id, generation, weight}});
    });
    network.feeds().for_each_waiting([this](Ticket ticket, Term variable) {
      if (data_.contains(variable)) graph_.feeds.push_back({vertex_of(variable), ticket});
    });
    for (const auto& [ticket, variable] : variables.audit_requests()) {
      if (data_.contains(variable)) graph_.requests.push_back({vertex_of(variable), ticket});
    }
    // Edges matter only on the way to another node.
    if (variables.imports().has_proxies() || !graph_.feeds.empty()) {
      find_shared_terms();
      for (Word vertex = 0; vertex < terms_.size(); ++vertex) find_edges(vertex);
    }
    graph_.vertices = terms_.size();
    return std::move(graph_);
  }

 private:
  Word vertex_of(Term term) {
    const auto [entry, is_new] = vertices_.try_emplace(data_.number_of(term), terms_.size());
    if (is_new) terms_.push_back(term);
    is_vertex_[entry->first] = is_seen_[entry->first] = true;
    return entry->second;
  }

  /// Walks from the pending terms, into each part that `enters` accepts.
  template <class Enters>
  void walk(const Enters& enters) {
    while (!pending_.empty()) {
      const Term term = pending_.back();
      pending_.pop_back();
      for (const Term part : RemoteData::slots_of(term)) {
        if (data_.contains(part) && enters(part)) pending_.push_back(part);
      }
    }
  }

  void find_shared_terms() {
    pending_ = terms_;
    walk([this](Term part) {
      const std::size_t number = data_.number_of(part);
      if (!is_seen_[number]) {
        is_seen_[number] = true;
        return true;
      }
      if (!is_vertex_[number]) vertex_of(part);
      return false;
    });
  }

  void find_edges(Word vertex) {
    const auto note_proxy = [&](Term term) {
      if (const RemoteReference* const reference = RemoteVariables::reference_of(term))
        graph_.proxies.push_back({vertex, *reference});
    };
    note_proxy(pending_.emplace_back(terms_[vertex]));
    walk([&](Term part) {
      const std::size_t number = data_.number_of(part);
      if (!is_vertex_[number]) {
        note_proxy(part);
        return true;
      }
      if (const Word target = vertices_.at(number); target != vertex)
        graph_.edges.emplace_back(vertex, target);
      return false;
    });
  }

  RemoteData data_;
  std::vector<bool> is_seen_;
  std::vector<bool> is_vertex_;
  tsl::robin_map<std::size_t, Word, decltype([](std::size_t number) { return mix_hash(0, number); })>
      vertices_;
  std::vector<Term> terms_;  ///< Of the vertices.
  std::vector<Term> pending_;
  NodeGraph graph_;
};

}  // namespace

NodeGraph survey_remote_data(Node& node, Network& network) {
  return Surveyor(node.heap()).run(node.id(), network);
}

}  // namespace kl1
