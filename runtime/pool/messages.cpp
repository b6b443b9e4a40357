// Every message starts with the pool's number and protocol options, since it may be the first that the
// receiving node hears of the pool. Messages are handled as they arrive, so a node answers however busy it
// is.
#include "pool/messages.hpp"

#include "network/network.hpp"

namespace kl1::pool {
namespace {

constexpr Transfer kWhole{.mode = Transfer::Mode::Eager};
constexpr Word kDirectoryCacheBit = 1;
constexpr Word kMoveOwnershipBit = 2;

OutgoingMessage compose(Site& site, NodeId to, const Protocol& protocol) {
  const coherence::Options options = site.protocol();
  return site.node()
      .service<Network>()
      .compose(to, protocol)
      .word(static_cast<Word>(site.id()))
      .word((options.directory_cache ? kDirectoryCacheBit : 0) |
            (options.move_ownership ? kMoveOwnershipBit : 0));
}

Site& read_site(Node& node, IncomingMessage& message) {
  const PoolId id{message.word()};
  const Word options = message.word();
  return node.service<Sites>().site(id, {.directory_cache = (options & kDirectoryCacheBit) != 0,
                                         .move_ownership = (options & kMoveOwnershipBit) != 0});
}

void write_key(OutgoingMessage& message, KeyView key) {
  message.bytes(key.bytes());
  if (key.is_atomic()) message.term(key.atomic(), kWhole);
}

KeyView read_key(IncomingMessage& message) {
  if (const std::string_view bytes = message.bytes(); !bytes.empty()) return KeyView(bytes);
  const Term atomic = message.term();
  if (!atomic.is_atomic()) wire::malformed();
  return KeyView(atomic);
}

void receive_coherence(Node& node, IncomingMessage& incoming) {
  Site& site = read_site(node, incoming);
  const Word kind = incoming.word();
  if (kind > static_cast<Word>(coherence::kLastKind)) wire::malformed();
  coherence::Message<HeldTerm> message{.kind = static_cast<coherence::Kind>(kind),
                                       .handover = incoming.word() != 0};
  const KeyView key = read_key(incoming);
  if (coherence::carries_value(message.kind)) message.value = site.hold(incoming.term());
  site.receive(incoming.sender(), key, std::move(message));
}

void bind_keys(Node& node, Term variable, Term keys) {
  if (!node.unify(variable, keys)) wire::malformed();
}

Term keys_of(Site& site) {
  Heap& heap = site.node().heap();
  Term keys = Term::nil();
  for (const KeyView key : site.directory().keys()) keys = heap.cons(key.to_term(heap), keys);
  return keys;
}

void receive_keys(Node& node, IncomingMessage& message) {
  const Term variable = message.term();
  bind_keys(node, variable, message.term());
}

constexpr Protocol kCoherence{kPoolProtocolName, receive_coherence};
constexpr Protocol kKeys{"pool_keys", receive_keys};

/// Binding the variable from here would send the keys by the run's transfer mode. They always go whole.
void receive_request_for_keys(Node& node, IncomingMessage& message) {
  Site& site = read_site(node, message);
  const Term variable = message.term();
  node.service<Network>()
      .compose(message.sender(), kKeys)
      .term(variable, kWhole)
      .term(keys_of(site), kWhole)
      .send();
}

constexpr Protocol kListKeys{"pool_list_keys", receive_request_for_keys};

}  // namespace

void add_protocols(Library& library) {
  for (const Protocol* protocol : {&kCoherence, &kKeys, &kListKeys}) library.add(*protocol);
}

void send_to_other_node(Site& site, NodeId to, KeyView key, const coherence::Message<HeldTerm>& message) {
  OutgoingMessage outgoing = compose(site, to, kCoherence);
  outgoing.word(static_cast<Word>(message.kind)).word(message.handover ? 1 : 0);
  write_key(outgoing, key);
  if (message.value) {
    // A cache of part of a value would be a cache of pointers, so that happens only when it is asked for.
    const Transfer transfer = site.node().options().transfer;
    outgoing.term(message.value->get(), transfer.mode == Transfer::Mode::Levels ? transfer : kWhole);
  }
  outgoing.send();
}

void list_keys(Site& site, NodeId directory, Term keys) {
  if (directory == site.node().id()) return bind_keys(site.node(), keys, keys_of(site));
  compose(site, directory, kListKeys).term(keys, kWhole).send();
}

}  // namespace kl1::pool
