// What the sites of a pool send to each other across the network.
#pragma once

#include "pool/site.hpp"

namespace kl1::pool {

void add_protocols(Library& library);

OutgoingMessage& write_key(OutgoingMessage& message, const KeyView& key);
/// Valid as long as the message is.
KeyView read_key(IncomingMessage& message);

/// One message of a layout is one message of the network.
void send_to_other_node(Site& site, NodeId to, Word kind, const KeyView& key,
                        const std::optional<HeldTerm>& value);

/// Has `keys`, an unbound variable, bound to the list of the keys that have their home on a node.
void list_keys(Site& site, NodeId home, Term keys);

/// Tells the other nodes that nothing refers to the pool.
void announce_drop(Node& node, PoolId id);

}  // namespace kl1::pool
