// The optimal average placement as a transportation problem, for LEMON's network simplex.
//
// A unit of flow is a place in a site's cache. It goes to an object, which saves that site the difference
// between a remote and a local read. The first unit to leave an object also saves every reader the origin.
// A site reaches the objects that it never reads through a hub, which keeps the graph sparse.
#define LEMON_ONLY_TEMPLATES
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "placement/placement.hpp"

namespace kl1::placement {
namespace {

using Graph = lemon::SmartDigraph;

class Transportation {
 public:
  explicit Transportation(const Problem& problem)
      : problem_(problem), places_(static_cast<std::int64_t>(std::min(problem.capacity, problem.objects()))) {
    // The solver wants integers. This leaves room for its sums along any path.
    constexpr double kGreatestSaving = 1e11;
    double greatest = 0;
    for (Object object = 0; object < problem.objects(); ++object)
      greatest =
          std::max(greatest, problem.total_rate(object) * (problem.costs.origin - problem.costs.local));
    scale_ = greatest > 0 ? kGreatestSaving / greatest : 0;

    for (Site site = 0; site < problem.sites; ++site) {
      sites_.push_back(graph_.addNode());
      supplies_[sites_.back()] = places_;
      connect(sites_.back(), sink_, places_, 0);
      to_hub_.push_back(connect(sites_.back(), hub_, places_, 0));
    }
    supplies_[sink_] = -places_ * std::ssize(sites_);
    supplies_[hub_] = 0;
    for (Object object = 0; object < problem.objects(); ++object) add(object);
  }

  Placement solve() {
    lemon::NetworkSimplex<Graph, std::int64_t> solver(graph_);
    if (solver.upperMap(capacities_).costMap(costs_).supplyMap(supplies_).run() != solver.OPTIMAL)
      throw std::logic_error("the placement problem has no solution");
    Placement placement(problem_.sites);
    std::vector<bool> is_held(problem_.objects());
    for (const auto& [arc, site, object] : direct_) {
      if (solver.flow(arc) == 0) continue;
      placement[site].push_back(object);
      is_held[object] = true;
    }
    Site site = 0;
    std::int64_t taken = 0;
    for (Object object = 0; object < problem_.objects(); ++object) {
      if (solver.flow(from_hub_[object]) == 0 || is_held[object]) continue;
      for (; taken == solver.flow(to_hub_[site]); taken = 0) ++site;
      placement[site].push_back(object);
      ++taken;
    }
    return placement;
  }

 private:
  struct Copy {
    Graph::Arc arc;
    Site site;
    Object object;
  };

  void add(Object object) {
    const Costs& costs = problem_.costs;
    const Graph::Node node = graph_.addNode();
    supplies_[node] = 0;
    for (const auto& [site, rate] : problem_.readers[object])
      direct_.push_back({connect(sites_[site], node, 1, rate * (costs.remote - costs.local)), site, object});
    from_hub_.push_back(connect(hub_, node, 1, 0));
    connect(node, sink_, 1, problem_.total_rate(object) * (costs.origin - costs.remote));
    connect(node, sink_, std::ssize(sites_), 0);
  }

  Graph::Arc connect(Graph::Node from, Graph::Node to, std::int64_t capacity, double saving) {
    const Graph::Arc arc = graph_.addArc(from, to);
    capacities_[arc] = capacity;
    costs_[arc] = -std::llround(saving * scale_);
    return arc;
  }

  const Problem& problem_;
  std::int64_t places_;
  double scale_ = 0;
  Graph graph_;
  Graph::NodeMap<std::int64_t> supplies_{graph_};
  Graph::ArcMap<std::int64_t> capacities_{graph_};
  Graph::ArcMap<std::int64_t> costs_{graph_};
  Graph::Node sink_ = graph_.addNode();
  Graph::Node hub_ = graph_.addNode();
  std::vector<Graph::Node> sites_;
  std::vector<Graph::Arc> to_hub_;
  std::vector<Graph::Arc> from_hub_;
  std::vector<Copy> direct_;
};

}  // namespace

Placement optimal_average(const Problem& problem) { return Transportation(problem).solve(); }

}  // namespace kl1::placement
