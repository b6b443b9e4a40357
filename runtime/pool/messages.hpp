// What the sites of a pool send to each other across the network.
#pragma once

#include "pool/site.hpp"

namespace kl1::pool {

void add_protocols(Library& library);

/// One message of the coherence protocol is one message of the network.
void send_to_other_node(Site& site, NodeId to, KeyView key, const coherence::Message<HeldTerm>& message);

/// Has `keys`, an unbound variable, bound to the list of the keys in one node's directory.
void list_keys(Site& site, NodeId directory, Term keys);

}  // namespace kl1::pool
