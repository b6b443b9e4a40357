// The proxy that reads and unifies a remote variable, and the owner's side of all but reading.
#include "network/remote_variables.hpp"

#include <string>
#include <typeinfo>
#include <utility>
#include <vector>

#include "core/scheduler/hooks.hpp"
#include "kl1/inspect.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

/// The words of a stream that may be on their way to this node, or here and not yet reached.
constexpr std::int64_t kStreamWindow = 16 * TermEncoder::kBudgetWords;

std::string node_name(NodeId node) { return "node " + std::to_string(static_cast<std::uint32_t>(node)); }

}  // namespace

/// Stands behind one variable, and holds that reference's weight until the variable is bound or collected.
class RemoteVariables::Proxy final : public Generator {
 public:
  Proxy(RemoteVariables& variables, const RemoteReference& its_reference)
      : Generator(variables.node_.heap()), reference(its_reference), variables_(variables) {}
  ~Proxy() override {
    if (ticket != Ticket::None) variables_.dropped_requests_.emplace_back(reference.owner, ticket);
    variables_.requests_.erase(ticket);
    if (reference.weight > 0) variables_.weights_.add(reference, -reference.weight);
  }

  void demand(Node& /*node*/, Term variable) override { variables_.demand(*this, variable); }
  bool unify(Node& /*node*/, Term variable, Term other) override {
    return variables_.unify(*this, variable, other);
  }
  /// While there is a ticket.
  Term variable() { return terms().get(held_variable); }

  RemoteReference reference;
  Ticket ticket = Ticket::None;
  bool is_stream = false;
  std::int64_t credit = 0;  ///< What the owner will have left, once all that it has sent has come.
  Held held_variable;
  std::optional<Held> root;

 private:
  RemoteVariables& variables_;
};

RemoteVariables::RemoteVariables(Node& node, Network& network)
    : node_(node), network_(network), exports_(node.heap()), weights_(node, network), roots_(node.heap()) {}

RemoteVariables::Proxy* RemoteVariables::proxy_of(Term term) {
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
  if (Proxy* proxy = proxy_of(term)) {
    RemoteReference& reference = proxy->reference;
    // Going home takes no weight: the message gets there before this node can return its own.
    return reference.owner == to ? RemoteReference{.owner = to, .id = reference.id} : split(reference);
  }
  if (term.is_variable()) Node::mark_shared(term);
  return {.owner = node_.id(), .id = exports_.add(term), .weight = kFullWeight};
}

Term RemoteVariables::import_term(const RemoteReference& reference) {
  if (reference.owner == node_.id()) return exports_.get(reference.id);
  if (static_cast<std::size_t>(reference.owner) >= node_.node_count() || reference.weight <= 0)
    wire::malformed();
  if (succession_ && succession_->tail == reference.id &&
      succession_->proxy->reference.owner == reference.owner) {
    Proxy& proxy = *std::exchange(succession_, std::nullopt)->proxy;
    weights_.add(proxy.reference, -proxy.reference.weight);
    proxy.reference = reference;
    const Term variable = node_.generated_variable(proxy);
    proxy.terms().replace(proxy.held_variable, variable);
    return variable;
  }
  const Term handle = node_.heap().adopt(std::make_unique<Proxy>(*this, reference));
  return node_.generated_variable(static_cast<Proxy&>(Resource::of(handle)));
}

RemoteReference RemoteVariables::split(RemoteReference& reference) {
  if (reference.weight == 1) {
    const RemoteReference spent = reference;
    ++reference.generation;
    reference.weight = kFullWeight;
    weights_.add(reference, reference.weight);
    weights_.add(spent, -spent.weight);
  }
  RemoteReference part = reference;
  part.weight = reference.weight / 2;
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
  const auto request = requests_.find(Ticket{message.word()});
  const Word tail = message.word();
  // If the proxy was unified meanwhile, its owner was told, and checks that the two agree.
  if (request == requests_.end()) return static_cast<void>(message.term());
  Proxy& proxy = *request->second;
  if (proxy.reference.owner != message.sender()) wire::malformed();
  const Term variable = proxy.variable();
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

void RemoteVariables::cancel_unawaited(const std::function<bool(NodeId owner)>& is_meant) {
  std::vector<Proxy*> unawaited;
  for (const auto& [ticket, proxy] : requests_) {
    if (!Node::is_awaited(proxy->variable()) && is_meant(proxy->reference.owner)) unawaited.push_back(proxy);
  }
  for (Proxy* const proxy : unawaited) cancel_request(*proxy);
}

void RemoteVariables::report_dropped() {
  for (const auto& [owner, ticket] : dropped_requests_)
    network_.post(owner, MessageKind::Cancel, {static_cast<Word>(ticket)});
  dropped_requests_.clear();
  weights_.send_if_due();
}

// Unifying.

bool RemoteVariables::unify(Proxy& proxy, Term variable, Term other) {
  const NodeId owner = proxy.reference.owner;
  if (!other.is_variable()) {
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
  const Term mine = exports_.get(ExportId{message.word()});
  const Term theirs = message.term();
  if (node_.unify(mine, theirs)) return;
  Heap& heap = node_.heap();
  throw Outcome{kExitFailed, "error: unification failed: " + describe(heap, mine) + " on " +
                                 node_name(node_.id()) + " differs from " + describe(heap, theirs) +
                                 " from " + node_name(message.sender()) + "\n"};
}

void RemoteVariables::check_can_travel(Term value, NodeId to) const {
  if (!is_bound_to_node(value)) return;
  throw Fault(describe(node_.heap(), value) + " cannot leave " + node_name(node_.id()) + ", but " +
              node_name(to) + " needs it");
}

}  // namespace kl1
