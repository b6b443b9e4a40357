// Finds what this node has for another node's export. None of it is kept alive by being listed here.
//
// A reference that has been passed on may come many times, as a reader goes round a cycle that spans nodes or
// through a part that is shared. Giving it the same term each time keeps the copy as small as the original.
#pragma once

#include <tsl/robin_map.h>

#include <boost/intrusive/list.hpp>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "core/heap/weak_terms.hpp"
#include "network/proxy.hpp"

namespace kl1 {

class Imports final : WeakTerms::Owner {
 public:
  explicit Imports(Node& node) : proxies_(node.node_count()), terms_(node.heap(), *this) {}

  /// `variable` is the one that the proxy stands behind.
  void add(Proxy& proxy, Term variable);
  /// For the proxy of a stream, which has moved on to the next tail.
  void renew(Proxy& proxy, Term variable) {
    proxy.unlink();
    proxies_[static_cast<std::size_t>(proxy.reference.owner)].push_front(proxy);
    terms_.set(proxy.import_slot, variable);
  }
  /// For a proxy that stands behind no variable any more. What its variable was bound to is still found.
  void remove(Proxy& proxy);
  [[nodiscard]] bool has_proxies() const;
  /// The variables of up to `most` proxies, newest first, each with its export.
  [[nodiscard]] std::vector<std::pair<Term, ExportId>> newest_from(NodeId owner, std::size_t most) const;

  /// The term that the same export was given before, if it came second hand then too and is still alive.
  [[nodiscard]] std::optional<Term> find(const RemoteReference& reference) const;
  void forget(const ExportName& name);
  void forget_if(const std::function<bool(Term)>& is_meant);

 private:
  /// The key of a slot that holds a proxy's variable. The others have their place in `names_`.
  static constexpr Word kProxyKey = ~Word{0};

  struct Known {
    WeakTerms::Slot slot;
    std::size_t place;
  };

  bool must_keep(Word key, Term term) override;
  void note_lost(Word key) override;

  std::vector<boost::intrusive::list<Proxy, boost::intrusive::constant_time_size<false>>> proxies_;
  WeakTerms terms_;
  tsl::robin_map<ExportName, Known, ExportName::Hash> known_;
  std::vector<ExportName> names_;
  std::vector<std::size_t> free_places_;
};

}  // namespace kl1
