// What stands behind a variable whose owner is another node. Its methods are in remote_variables.cpp.
#pragma once

#include <boost/intrusive/list_hook.hpp>
#include <cstdint>
#include <optional>

#include "core/heap/weak_terms.hpp"
#include "network/export_table.hpp"
#include "network/feeds.hpp"

namespace kl1 {

class RemoteVariables;

/// It holds a reference's weight until its variable is bound or collected.
class Proxy final
    : public Generator,
      public boost::intrusive::list_base_hook<boost::intrusive::link_mode<boost::intrusive::auto_unlink>> {
 public:
  Proxy(RemoteVariables& variables, const RemoteReference& its_reference);
  ~Proxy() override;

  void demand(Node& node, Term variable) override;
  bool unify(Node& node, Term variable, Term other) override;
  /// While there is a ticket.
  Term variable() { return terms().get(held_variable); }

  RemoteReference reference;
  Ticket ticket = Ticket::None;
  bool is_stream = false;
  bool is_unused = false;  ///< No answer has come since RemoteVariables::audit_requests().
  WeakTerms::Slot import_slot = WeakTerms::Slot::None;
  std::int64_t credit = 0;  ///< What the owner will have left, once all that it has sent has come.
  Held held_variable;
  std::optional<Held> root;

 private:
  RemoteVariables& variables_;
};

}  // namespace kl1
