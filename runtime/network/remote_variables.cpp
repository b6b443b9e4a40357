// The proxy that reads and unifies a remote variable, and the owner's side of all but reading.
#include "network/remote_variables.hpp"

#include <algorithm>
#include <string>
#include <typeinfo>
#include <utility>
#include <vector>

#include "core/scheduler/hooks.hpp"
#include "kl1/inspect.hpp"
#include "network/network.hpp"
#include "network/proxy.hpp"

namespace kl1 {
namespace {

/// The words of a stream that may be on their way to this node, or here and not yet reached.
constexpr std::int64_t kStreamWindow = 16 * TermEncoder::kBudgetWords;

}  // namespace

RemoteVariables::RemoteVariables(Node& node, Network& network)
    : node_(node),
      network_(network),
      exports_(node.heap()),
      weights_(node, network),
      imports_(node),
      unfolding_(node, exports_),
      postponed_(node),
      roots_(node.heap()) {
  roots_.mark_remote();
}

Proxy::Proxy(RemoteVariables& variables, const RemoteReference& its_reference)
    : Generator(variables.node_.heap()), reference(its_reference), variables_(variables) {}

Proxy::~Proxy() {
  if (ticket != Ticket::None) variables_.dropped_requests_.emplace_back(reference.owner, ticket);
  variables_.requests_.erase(ticket);
  variables_.imports_.remove(*this);
  if (reference.weight > 0) variables_.weights_.add(reference, -reference.weight);
}

void Proxy::demand(Node& /*node*/, Term variable) { variables_.demand(*this, variable); }

bool Proxy::unify(Node& /*node*/, Term variable, Term other) {
  return variables_.unify(*this, variable, other);
}

Proxy* RemoteVariables::proxy_of(Term term) {
  Generator* const generator = term.is_variable() ? Node::generator_of(term) : nullptr;
  return generator != nullptr && typeid(*generator) == typeid(Proxy) ? static_cast<Proxy*>(generator)
                                                                     : nullptr;
}

// References and their weights.

const RemoteReference* RemoteVariables::reference_of(Term variable) {
  const Proxy* const proxy = proxy_of(variable);
  return proxy != nullptr ? &proxy->reference : nullptr;
}

RemoteReference RemoteVariables::export_term(Term term, NodeId to) {
  if (Proxy* proxy = proxy_of(term)) return split(proxy->reference, to);
  if (term.is_variable()) Node::mark_shared(term);
  const ExportId id = exports_.add(term, !term.is_variable() && !is_bound_to_node(term));
  unfolding_.note_export(to, id);
  return {.owner = node_.id(), .id = id, .weight = kFullWeight};
}

Term RemoteVariables::import_term(const RemoteReference& reference) {
  if (static_cast<std::size_t>(reference.owner) >= node_.node_count() || reference.weight <= 0)
    wire::malformed();
  if (reference.owner == node_.id()) {
    const Term own = exports_.get(reference.id);
    exports_.adjust(reference.id, reference.generation, -reference.weight);
    return own;
  }
  if (succession_ && succession_->tail == reference.id &&
      succession_->proxy->reference.owner == reference.owner) {
    Proxy& proxy = *std::exchange(succession_, std::nullopt)->proxy;
    weights_.add(proxy.reference, -proxy.reference.weight);
    proxy.reference = reference;
    const Term variable = node_.generated_variable(proxy);
    proxy.terms().replace(proxy.held_variable, variable);
    imports_.renew(proxy, variable);
    return variable;
  }
  if (const std::optional<Term> known = imports_.find(reference)) {
    weights_.add(reference, -reference.weight);
    return *known;
  }
  auto& proxy =
      static_cast<Proxy&>(Resource::of(node_.heap().adopt(std::make_unique<Proxy>(*this, reference))));
  const Term variable = node_.generated_variable(proxy);
  imports_.add(proxy, variable);
  return variable;
}

RemoteReference RemoteVariables::split(RemoteReference& reference, NodeId to) {
  if (reference.weight == 1) {
    const RemoteReference spent = reference;
    ++reference.generation;
    reference.weight = kFullWeight;
    weights_.add(reference, reference.weight);
    weights_.add(spent, -spent.weight);
  }
  RemoteReference part = reference;
  // A reference that goes home will not be split again.
  part.weight = to == reference.owner ? 1 : reference.weight / 2;
  reference.weight -= part.weight;
  return part;
}

void RemoteVariables::receive_weights(IncomingMessage& message) {
  while (message.remaining() > 0) {
    const ExportId id{message.word()};
    const Word generation = message.word();
    exports_.adjust(id, generation, message.amount());
  }
}

/// Binds a proxy's variable, which then refers to its owner no more.
void RemoteVariables::resolve(Proxy& proxy, Term variable, Term value) {
  cancel_request(proxy);
  imports_.remove(proxy);
  if (value.is_variable()) imports_.forget({proxy.reference.owner, proxy.reference.id});
  weights_.add(proxy.reference, -std::exchange(proxy.reference.weight, 0));
  node_.bind(variable, value);
}

// Reading.

void RemoteVariables::demand(Proxy& proxy, Term variable) {
  if (!proxy.root) proxy.root = roots_.hold(proxy.handle());
  if (proxy.ticket == Ticket::None) {
    proxy.ticket = Ticket{++tickets_issued_ * node_.node_count() + static_cast<Word>(node_.id())};
    proxy.held_variable = proxy.terms().hold(variable);
    proxy.credit = 1;
    proxy.is_unused = false;
    requests_.emplace(proxy.ticket, &proxy);
    return network_.post(proxy.reference.owner, MessageKind::Read,
                         {static_cast<Word>(proxy.reference.id), static_cast<Word>(proxy.ticket)});
  }
  // The reader has caught up. One who asked for little at a time gets one answer for each demand.
  const std::int64_t window = node_.options().transfer.mode == Transfer::Mode::Levels ? 1 : kStreamWindow;
  if (!proxy.is_stream || 2 * proxy.credit >= window) return;
  network_.post(
      proxy.reference.owner, MessageKind::Credit,
      {static_cast<Word>(proxy.ticket), static_cast<Word>(window - std::exchange(proxy.credit, window))});
}

void RemoteVariables::receive_answer(IncomingMessage& message) {
  receive_value(message);
  if (message.remaining() > 0) receive_more_values(message);
}

void RemoteVariables::receive_value(IncomingMessage& message) {
  const auto request = requests_.find(Ticket{message.word()});
  const Word tail = message.word();
  // If the proxy was unified meanwhile, its owner was told, and checks that the two agree.
  if (request == requests_.end()) return static_cast<void>(message.term());
  Proxy& proxy = *request->second;
  if (proxy.reference.owner != message.sender()) wire::malformed();
  const Term variable = proxy.variable();
  proxy.is_unused = false;
  proxy.credit -= static_cast<std::int64_t>(message.remaining());
  if (tail != 0) succession_ = {&proxy, ExportId{tail - 1}};
  const Term value = message.term();
  if (value.is_variable() || std::exchange(succession_, std::nullopt)) wire::malformed();
  if (tail != 0) {
    proxy.is_stream = true;
    return node_.bind(variable, value);
  }
  end_request(proxy);
  resolve(proxy, variable, value);
}

void RemoteVariables::receive_more_values(IncomingMessage& message) {
  const Unfolding::Values values = Unfolding::read(message);
  for (const auto& [variable, id] : imports_.newest_from(message.sender(), values.depth)) {
    const auto found = values.by_id.find(id);
    if (found != values.by_id.end()) resolve(*proxy_of(variable), variable, found->second);
  }
}

void RemoteVariables::end_request(Proxy& proxy) {
  requests_.erase(std::exchange(proxy.ticket, Ticket::None));
  proxy.is_stream = false;
  proxy.terms().take(proxy.held_variable);
  if (proxy.root) roots_.take(*proxy.root);
  proxy.root.reset();
}

void RemoteVariables::cancel_request(Proxy& proxy) {
  if (proxy.ticket == Ticket::None) return;
  network_.post(proxy.reference.owner, MessageKind::Cancel, {static_cast<Word>(proxy.ticket)});
  end_request(proxy);
}

void RemoteVariables::weaken_unawaited() {
  for (const auto& [ticket, proxy] : requests_) {
    if (!proxy->root || Node::is_awaited(proxy->variable())) continue;
    roots_.take(*proxy->root);
    proxy->root.reset();
  }
}

void RemoteVariables::cancel_unawaited(const std::function<bool(const Proxy&)>& is_meant) {
  std::vector<Proxy*> unawaited;
  for (const auto& [ticket, proxy] : requests_) {
    if (is_meant(*proxy) && !Node::is_awaited(proxy->variable())) unawaited.push_back(proxy);
  }
  for (Proxy* const proxy : unawaited) cancel_request(*proxy);
}

void RemoteVariables::pause_unawaited() {
  for (const auto& [ticket, proxy] : requests_) {
    if (!proxy->is_stream || proxy->credit <= 0 || Node::is_awaited(proxy->variable())) continue;
    network_.post(proxy->reference.owner, MessageKind::Credit,
                  {static_cast<Word>(ticket), static_cast<Word>(-std::exchange(proxy->credit, 0))});
  }
  cancel_unawaited([](const Proxy& proxy) { return !proxy.is_stream; });
}

void RemoteVariables::cancel(Ticket ticket) {
  if (const auto request = requests_.find(ticket); request != requests_.end())
    cancel_request(*request->second);
}

std::vector<std::pair<Ticket, Term>> RemoteVariables::audit_requests() {
  std::vector<std::pair<Ticket, Term>> kept;
  for (const auto& [ticket, proxy] : requests_) {
    proxy->is_unused = true;
    if (proxy->root) kept.emplace_back(ticket, proxy->variable());
  }
  return kept;
}

bool RemoteVariables::is_unused_since_audit(Ticket ticket) const {
  const auto request = requests_.find(ticket);
  return request != requests_.end() && request->second->is_unused;
}

void RemoteVariables::report_dropped() {
  // A read that no goal waits for any more would otherwise last until two full collections have passed.
  if (requests_.size() >= requests_to_review_) {
    cancel_unawaited([](const Proxy& proxy) { return !proxy.is_stream; });
    requests_to_review_ = std::max(2 * requests_.size(), kFewRequests);
  }
  for (const auto& [owner, ticket] : dropped_requests_)
    network_.post(owner, MessageKind::Cancel, {static_cast<Word>(ticket)});
  dropped_requests_.clear();
  weights_.send_if_due();
}

// Unifying.

bool RemoteVariables::unify(Proxy& proxy, Term variable, Term other) {
  const NodeId owner = proxy.reference.owner;
  if (is_cut(proxy.reference.id) && !other.is_variable() && !other.is_atomic()) {
    postponed_.add(variable, other, owner);
  } else if (!other.is_variable()) {
    check_can_travel(other, owner);
    hand_over(proxy, variable, other);
  } else if (Proxy* other_proxy = proxy_of(other)) {
    const RemoteReference& second = other_proxy->reference;
    if (second.owner == owner && second.id == proxy.reference.id) {
      resolve(proxy, variable, other);
    } else if (second.owner <= owner) {
      hand_over(proxy, variable, other);
    } else {
      hand_over(*other_proxy, other, variable);
    }
  } else if (Generator* generator = Node::generator_of(other)) {
    return generator->unify(node_, other, variable);
  } else if (owner < node_.id()) {
    node_.bind(other, variable);
  } else {
    hand_over(proxy, variable, other);
  }
  return true;
}

/// Has the owner unify its variable with `other`. This node need not wait: a failure there ends the run.
void RemoteVariables::hand_over(Proxy& proxy, Term variable, Term other) {
  cancel_request(proxy);
  network_.compose(proxy.reference.owner, MessageKind::Unify)
      .word(static_cast<Word>(proxy.reference.id))
      .term(other, node_.options().transfer)
      .send();
  resolve(proxy, variable, other);
}

void RemoteVariables::receive_unify(IncomingMessage& message) {
  const ExportId id{message.word()};
  const Term mine = exports_.get(id);
  exports_.advance(id, ExportTable::Stage::Served);
  unify_or_fail(node_, mine, message.term(), message.sender());
}

void RemoteVariables::check_can_travel(Term value, NodeId to) const {
  if (!is_bound_to_node(value)) return;
  throw Fault(describe(node_.heap(), value) + " cannot leave " + node_name(node_.id()) + ", but " +
              node_name(to) + " needs it");
}

}  // namespace kl1
