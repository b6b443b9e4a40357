// Draws the graph of the data that a node keeps only for other nodes.
#pragma once

#include "network/reference_graph.hpp"

namespace kl1 {

/// Call this just after a full collection. It also starts watching the exports and requests for a use.
NodeGraph survey_remote_data(Node& node, Network& network);

}  // namespace kl1
