#include "network/round.hpp"

#include <algorithm>
#include <utility>

namespace kl1 {

Round::Round(std::size_t nodes, NodeId asker, Send send)
    : send_(std::move(send)), unsurveyed_{asker}, reports_(nodes), nodes_(nodes) {
  for (std::uint32_t node = 0; node < nodes; ++node) {
    if (NodeId{node} != asker) unsurveyed_.push_back(NodeId{node});
  }
  survey_some();
}

/// Most nodes are always at work. The asker waits for the others, whose collections free what it kept for
/// them.
void Round::survey_some() {
  const std::size_t most_at_once = std::max<std::size_t>(nodes_ / 4, 1);
  while (!unsurveyed_.empty() && awaited_.size() < (unsurveyed_.size() == 1 ? 1 : most_at_once)) {
    awaited_.insert(unsurveyed_.back());
    send_(unsurveyed_.back(), RoundStep::Survey, {});
    unsurveyed_.pop_back();
  }
}

bool Round::receive(NodeId sender, RoundStep step, wire::Reader& message) {
  if (awaited_.erase(sender) == 0 || step != (graph_ ? RoundStep::Used : RoundStep::Report))
    wire::malformed();
  if (graph_) {
    graph_->acquit(sender, Suspects::read(message));
  } else {
    largest_heap_ = std::max(largest_heap_, message.word());
    reports_[static_cast<std::size_t>(sender)] = NodeGraph::read(message);
    survey_some();
    if (!awaited_.empty()) return false;
    check_suspects(graph_.emplace(std::move(reports_)));
  }
  if (!awaited_.empty()) return false;
  give_verdict(*graph_);
  return true;
}

void Round::check_suspects(const ReferenceGraph& graph) {
  for (std::uint32_t node = 0; node < nodes_; ++node) {
    const Suspects suspects = graph.garbage_on(NodeId{node});
    if (suspects.empty()) continue;
    std::vector<Word> words;
    suspects.write(words);
    awaited_.insert(NodeId{node});
    send_(NodeId{node}, RoundStep::Check, words);
  }
}

void Round::give_verdict(const ReferenceGraph& graph) const {
  for (std::uint32_t node = 0; node < nodes_; ++node) {
    std::vector<Word> words{largest_heap_};
    graph.garbage_on(NodeId{node}).write(words);
    send_(NodeId{node}, RoundStep::Verdict, words);
  }
}

}  // namespace kl1
