// Both ends of a remote reference: the proxy that reads and unifies, and the owner that answers it.
#include "network/remote_variables.hpp"

#include <string>
#include <utility>

#include "kl1/inspect.hpp"

namespace kl1 {
namespace {

std::string node_name(NodeId node) { return "node " + std::to_string(static_cast<std::uint32_t>(node)); }

}  // namespace

/// Stands behind one variable, and holds that reference's weight until the variable is bound or collected.
class RemoteVariables::Proxy final : public Generator {
 public:
  Proxy(RemoteVariables& variables, const RemoteReference& reference)
      : Generator(variables.node_.heap()),
        variables_(variables),
        dropped_(variables.dropped_),
        reference_(reference) {}
  ~Proxy() override {
    if (reference_.weight > 0) dropped_->push_back(reference_);
  }

  RemoteReference& reference() { return reference_; }

  void demand(Node& /*node*/, Term variable) override {
    if (!std::exchange(requested_, true)) variables_.request_value(reference_, variable);
  }
  bool unify(Node& /*node*/, Term variable, Term other) override {
    return variables_.unify(*this, variable, other);
  }

 private:
  RemoteVariables& variables_;
  std::shared_ptr<std::vector<RemoteReference>> dropped_;
  RemoteReference reference_;
  bool requested_ = false;
};

RemoteVariables::RemoteVariables(Node& node, Network& network)
    : node_(node),
      network_(network),
      exports_(node.heap()),
      backlogs_(node.heap()),
      awaited_(node.heap()),
      dropped_(std::make_shared<std::vector<RemoteReference>>()) {}

RemoteVariables::Proxy* RemoteVariables::proxy_of(Term term) {
  return term.is_variable() ? dynamic_cast<Proxy*>(Node::generator_of(term)) : nullptr;
}

// References and their weights.

RemoteReference RemoteVariables::export_term(Term term, NodeId to) {
  if (Proxy* proxy = proxy_of(term)) {
    RemoteReference& reference = proxy->reference();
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
  const Term handle = node_.heap().adopt(std::make_unique<Proxy>(*this, reference));
  return node_.generated_variable(static_cast<Proxy&>(Resource::of(handle)));
}

RemoteReference RemoteVariables::split(RemoteReference& reference) {
  if (reference.weight == 1) {
    const RemoteReference spent = reference;
    ++reference.generation;
    reference.weight = kFullWeight;
    post_weight(reference, reference.weight);
    post_weight(spent, -spent.weight);
  }
  RemoteReference part = reference;
  part.weight = reference.weight / 2;
  reference.weight -= part.weight;
  return part;
}

void RemoteVariables::post_weight(const RemoteReference& reference, std::int64_t change) {
  network_.post(reference.owner, {static_cast<Word>(MessageKind::Weight), static_cast<Word>(reference.id),
                                  reference.generation, static_cast<Word>(change)});
}

void RemoteVariables::return_dropped_weights() {
  for (const RemoteReference& reference : *dropped_) post_weight(reference, -reference.weight);
  dropped_->clear();
}

void RemoteVariables::receive_weight(IncomingMessage& message) {
  const ExportId id{message.word()};
  const Word generation = message.word();
  if (exports_.adjust(id, generation, static_cast<std::int64_t>(message.word()))) backlogs_.forget(id);
}

/// Binds a proxy's variable, which then refers to its owner no more.
void RemoteVariables::resolve(Proxy& proxy, Term variable, Term value) {
  post_weight(proxy.reference(), -std::exchange(proxy.reference().weight, 0));
  node_.bind(variable, value);
}

// Reading.

void RemoteVariables::request_value(const RemoteReference& reference, Term variable) {
  // The proxy is kept too, since a variable forgets its generator when something else binds it.
  const ExportId ticket = awaited_.add(node_.heap().cons(variable, Node::generator_of(variable)->handle()));
  network_.compose(reference.owner, MessageKind::Read)
      .word(static_cast<Word>(reference.id))
      .word(static_cast<Word>(ticket))
      .send();
}

bool RemoteVariables::receive_read(IncomingMessage& message) {
  const ExportId id{message.word()};
  const Word ticket = message.word();
  const Term term = exports_.get(id);
  if (term.is_variable()) {
    const auto number = [](auto value) { return Term::integer(static_cast<std::int64_t>(value)); };
    Goal& goal =
        node_.make_goal(answer_predicate(), {term, number(id), number(message.sender()), number(ticket)});
    node_.suspend(goal, term);
    return false;
  }
  answer(term, id, message.sender(), ticket);
  return true;
}

/// The goal that waits, on behalf of another node, for a variable of this one.
const Predicate& RemoteVariables::answer_predicate() {
  static constexpr auto kRun = [](Call& call) {
    call.node().service<Network>().variables().answer(call[0], static_cast<ExportId>(call.integer(1)),
                                                      static_cast<NodeId>(call.integer(2)),
                                                      static_cast<Word>(call.integer(3)));
    return Progress::done();
  };
  static constexpr Operation kAnswer{"answer_read", "+iii", kRun};
  static const Predicate kPredicate = [] {
    Predicate predicate = Predicate::built_in("network", kAnswer);
    predicate.ignores_priority = true;
    predicate.may_idle = true;
    return predicate;
  }();
  return kPredicate;
}

void RemoteVariables::answer(Term value, ExportId read, NodeId reader, Word ticket) {
  check_can_travel(value, reader);
  network_.compose(reader, MessageKind::Answer).word(ticket).term(value, node_.options().transfer).send();
  const std::optional<TermEncoder::Cut>& cut = network_.encoder().last_cut();
  if (cut && cut->reference.owner == node_.id()) backlogs_.record_answer(read, value, reader, *cut);
}

void RemoteVariables::receive_answer(IncomingMessage& message) {
  const ExportId ticket{message.word()};
  const Term request = awaited_.get(ticket);
  awaited_.adjust(ticket, 0, -kFullWeight);
  const Term value = message.term();
  if (value.is_variable()) wire::malformed();
  // If the proxy was unified meanwhile, its owner was told, and checks that the two agree.
  auto& proxy = static_cast<Proxy&>(Resource::of(request.tail()));
  if (proxy.reference().weight > 0) resolve(proxy, request.head().deref(), value);
}

// Unifying.

bool RemoteVariables::unify(Proxy& proxy, Term variable, Term other) {
  const NodeId owner = proxy.reference().owner;
  if (!other.is_variable()) {
    check_can_travel(other, owner);
    hand_over(proxy, variable, other);
  } else if (Proxy* other_proxy = proxy_of(other)) {
    const RemoteReference& second = other_proxy->reference();
    if (second.owner == owner && second.id == proxy.reference().id) {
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
  network_.compose(proxy.reference().owner, MessageKind::Unify)
      .word(static_cast<Word>(proxy.reference().id))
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
