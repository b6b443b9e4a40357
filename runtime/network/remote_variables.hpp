// Variables that span nodes. A variable lives on one node, its owner. Another node holds a proxy: an unbound
// variable whose generator asks the owner for the value when a goal needs it, and hands unifications over.
//
// Invariant: a variable that other nodes know of is bound only to a value, to a local variable, or to a proxy
// whose owner has a lower number. So unifications that race can never close a loop of references.
#pragma once

#include <memory>
#include <vector>

#include "network/export_table.hpp"
#include "network/network.hpp"
#include "network/stream_backlogs.hpp"
#include "network/term_codec.hpp"

namespace kl1 {

class RemoteVariables final : public References {
 public:
  RemoteVariables(Node& node, Network& network);

  RemoteReference export_term(Term term, NodeId to) override;
  Term import_term(const RemoteReference& reference) override;

  /// Whether the value was there to be sent at once.
  bool receive_read(IncomingMessage& message);
  void receive_answer(IncomingMessage& message);
  void receive_unify(IncomingMessage& message);
  void receive_weight(IncomingMessage& message);
  /// Tells their owners of the proxies that were collected.
  void return_dropped_weights();

  [[nodiscard]] const ExportTable& exports() const { return exports_; }
  StreamBacklogs& backlogs() { return backlogs_; }

 private:
  class Proxy;

  static Proxy* proxy_of(Term term);
  static const Predicate& answer_predicate();

  void request_value(const RemoteReference& reference, Term variable);
  void answer(Term value, ExportId read, NodeId reader, Word ticket);
  bool unify(Proxy& proxy, Term variable, Term other);
  void hand_over(Proxy& proxy, Term variable, Term other);
  void resolve(Proxy& proxy, Term variable, Term value);
  RemoteReference split(RemoteReference& reference);
  void post_weight(const RemoteReference& reference, std::int64_t change);
  void check_can_travel(Term value, NodeId to) const;

  Node& node_;
  Network& network_;
  ExportTable exports_;
  StreamBacklogs backlogs_;
  /// The proxies whose values have been asked for, by the ticket that the answer will bring.
  ExportTable awaited_;
  /// Shared with the proxies, which the heap may destroy after this object.
  std::shared_ptr<std::vector<RemoteReference>> dropped_;
};

}  // namespace kl1
