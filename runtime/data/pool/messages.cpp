// A layout's message is the pool's number, a word with its kind and the pool's design, the key, and perhaps a
// value. Messages are handled as they arrive, so a node answers however busy it is.
#include "data/pool/messages.hpp"

#include "data/common/key_messages.hpp"
#include "network/network.hpp"

namespace kl1::pool {
namespace {

constexpr Transfer kWhole{.mode = Transfer::Mode::Eager};

// The bits above the design's.
constexpr Word kHasValue = Design::kEnd;
constexpr Word kHasIntegerKey = 2 * kHasValue;
constexpr Word kKindUnit = 2 * kHasIntegerKey;

KeyView read_integer_key(IncomingMessage& message) {
  const Term integer = Term::from_bits(message.word());
  if (!integer.is_integer()) wire::malformed();
  return KeyView(integer);
}

void receive_for_layout(Node& node, IncomingMessage& message) {
  const PoolId id{message.word()};
  const Word head = message.word();
  const Word kind = head / kKindUnit;
  const KeyView key = (head & kHasIntegerKey) != 0 ? read_integer_key(message) : read_key(message);
  const bool has_value = (head & kHasValue) != 0;
  const Term value = has_value ? message.term() : Term();
  Site* const site =
      kind < Layout::kFirstNotice ? &Site::obtain(node, id, Design::from_bits(head)) : Site::find(node, id);
  if (site != nullptr)
    site->layout().receive(message.sender(), kind, key,
                           has_value ? std::optional(site->hold(value)) : std::nullopt);
}

void bind_keys(Node& node, Term variable, Term keys) {
  if (!node.unify(variable, keys)) wire::malformed();
}

Term keys_of(Site* site, Heap& heap) {
  Term keys = Term::nil();
  if (site == nullptr) return keys;
  for (const KeyView key : site->layout().keys()) keys = heap.cons(key.to_term(heap), keys);
  return keys;
}

void receive_keys(Node& node, IncomingMessage& message) {
  const Term variable = message.term();
  bind_keys(node, variable, message.term());
}

constexpr Protocol kLayout{kPoolProtocolName, receive_for_layout};
constexpr Protocol kKeys{"pool_keys", receive_keys};

/// Binding the variable from here would send the keys by the run's transfer mode. They always go whole.
void receive_request_for_keys(Node& node, IncomingMessage& message) {
  const Term keys = keys_of(Site::find(node, PoolId{message.word()}), node.heap());
  const Term variable = message.term();
  node.service<Network>().compose(message.sender(), kKeys).term(variable, kWhole).term(keys, kWhole).send();
}

constexpr Protocol kListKeys{"pool_list_keys", receive_request_for_keys};

}  // namespace

void add_protocols(Library& library) {
  for (const Protocol* protocol : {&kLayout, &kKeys, &kListKeys}) library.add(*protocol);
}

void send_to_other_node(Site& site, NodeId to, Word kind, const KeyView& key,
                        const std::optional<HeldTerm>& value) {
  const bool has_integer_key = key.is_atomic() && key.atomic().is_integer();
  OutgoingMessage message = site.node().service<Network>().compose(to, kLayout);
  message.word(static_cast<Word>(site.id()))
      .word(site.design().bits() | (value ? kHasValue : 0) | (has_integer_key ? kHasIntegerKey : 0) |
            kind * kKindUnit);
  if (has_integer_key) {
    message.word(key.atomic().bits());
  } else {
    write_key(message, key);
  }
  if (value) {
    // A cache of part of a value would be a cache of pointers, so that happens only when it is asked for.
    const Transfer transfer = site.node().options().transfer;
    message.term(value->get(), transfer.mode == Transfer::Mode::Levels ? transfer : kWhole);
  }
  message.send();
}

void list_keys(Site& site, NodeId home, Term keys) {
  Node& node = site.node();
  if (home == node.id()) return bind_keys(node, keys, keys_of(&site, node.heap()));
  node.service<Network>()
      .compose(home, kListKeys)
      .word(static_cast<Word>(site.id()))
      .term(keys, kWhole)
      .send();
}

}  // namespace kl1::pool
