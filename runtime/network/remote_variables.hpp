// Variables that span nodes. A variable lives on one node, its owner. Another node holds a proxy: an unbound
// variable whose generator asks the owner for the value when a goal needs it, and hands unifications over.
//
// Invariant: a variable that other nodes know of is bound only to a value, to a local variable, or to a proxy
// whose owner has a lower number. So unifications that race can never close a loop of references.
#pragma once

#include <tsl/robin_map.h>

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "network/export_table.hpp"
#include "network/feeds.hpp"
#include "network/imports.hpp"
#include "network/message.hpp"
#include "network/postponed_unifications.hpp"
#include "network/unfolding.hpp"
#include "network/weights.hpp"

namespace kl1 {

/// The node's heap must destroy its proxies before this object goes.
class RemoteVariables final : public References {
 public:
  RemoteVariables(Node& node, Network& network);

  RemoteReference export_term(Term term, NodeId to) override;
  Term import_term(const RemoteReference& reference) override;
  /// Null unless the unbound variable stands for one of another node.
  static const RemoteReference* reference_of(Term variable);
  /// Throws Fault if the value is a C++ object's handle.
  void check_can_travel(Term value, NodeId to) const;

  void receive_answer(IncomingMessage& message);
  void receive_unify(IncomingMessage& message);
  void receive_weights(IncomingMessage& message);

  /// The values that have been asked for, and the streams that are being pushed.
  [[nodiscard]] std::size_t open_requests() const { return requests_.size(); }
  /// Lets the collector take the proxies of those that no goal waits for, which cancels them.
  void weaken_unawaited();
  void cancel_unawaited(const std::function<bool(const Proxy&)>& is_meant);
  /// Cancels those that are no streams, and takes back the others' credit. Their owners then know that no
  /// goal waits, but still hold a stream's producer back.
  void pause_unawaited();
  /// Tells their owners of the proxies that have been bound or collected, unless that can wait.
  void report_dropped();

  // For reclaiming cycles.

  /// The requests that keep their variables alive, and those variables. Starts watching for an answer to
  /// each.
  std::vector<std::pair<Ticket, Term>> audit_requests();
  [[nodiscard]] bool is_unused_since_audit(Ticket ticket) const;
  void cancel(Ticket ticket);

  ExportTable& exports() { return exports_; }
  Imports& imports() { return imports_; }
  Unfolding& unfolding() { return unfolding_; }
  PostponedUnifications& postponed() { return postponed_; }
  WeightReports& weights() { return weights_; }

 private:
  friend class Proxy;

  static constexpr std::size_t kFewRequests = 1024;

  /// The proxy of a stream serves each of its tails in turn.
  struct Succession {
    Proxy* proxy;
    ExportId tail;
  };

  static Proxy* proxy_of(Term term);

  void demand(Proxy& proxy, Term variable);
  void receive_value(IncomingMessage& message);
  void receive_more_values(IncomingMessage& message);
  void end_request(Proxy& proxy);
  void cancel_request(Proxy& proxy);
  bool unify(Proxy& proxy, Term variable, Term other);
  void hand_over(Proxy& proxy, Term variable, Term other);
  void resolve(Proxy& proxy, Term variable, Term value);
  RemoteReference split(RemoteReference& reference, NodeId to);

  Node& node_;
  Network& network_;
  ExportTable exports_;
  WeightReports weights_;
  Imports imports_;
  Unfolding unfolding_;
  PostponedUnifications postponed_;
  tsl::robin_map<Ticket, Proxy*> requests_;
  std::size_t requests_to_review_ = kFewRequests;
  TermStore roots_;  ///< Keeps requested proxies, since a goal that may idle is known only to its variable.
  std::vector<std::pair<NodeId, Ticket>> dropped_requests_;
  Word tickets_issued_ = 0;
  std::optional<Succession> succession_;  ///< While an answer is being read.
};

}  // namespace kl1
