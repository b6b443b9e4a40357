// What the sites of a pool send to each other across the network.
#pragma once

#include "data/pool/site.hpp"

namespace kl1::pool {

void add_protocols(Library& library);

/// One message of a layout is one message of the network.
void send_to_other_node(Site& site, NodeId to, Word kind, const KeyView& key,
                        const std::optional<HeldTerm>& value);

/// Has `keys`, an unbound variable, bound to the list of the keys that have their home on a node.
void list_keys(Site& site, NodeId home, Term keys);

}  // namespace kl1::pool
