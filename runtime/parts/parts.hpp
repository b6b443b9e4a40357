// A memo, a store or a paged stack has a part on each node that it uses. When the collectors find its anchor
// unreachable, the anchor's node has every part dropped.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <memory>
#include <vector>

#include "kl1/node.hpp"
#include "network/wire.hpp"

namespace kl1 {

/// Unique in a run, and small enough to be a KL1 integer.
enum class PartId : std::uint64_t {};

inline Term to_term(PartId id) { return Term::integer(static_cast<std::int64_t>(id)); }
inline PartId to_part_id(Term term) { return PartId{static_cast<std::uint64_t>(term.deref().as_integer())}; }

class Part {
 public:
  /// What a part is waiting for.
  enum class Wait : std::uint8_t {
    Nothing,
    Thread,  ///< Another thread, which will interrupt the node.
    Node,    ///< A message. Meanwhile the goals that are ready must not run.
  };

  virtual ~Part() = default;

  /// Called in every turn from Parts::watch() until it waits for nothing.
  virtual Wait poll() { return Wait::Nothing; }
  [[nodiscard]] virtual bool has_news() const { return false; }
  /// Whether it has a thread, which a fork would lose.
  [[nodiscard]] virtual bool has_thread() const { return false; }

 private:
  friend class Parts;
  bool is_watched_ = false;
};

class Parts final : public Service {
 public:
  struct Birth {
    PartId id;
    Term anchor;
  };

  explicit Parts(Node& node) : node_(node) {}
  static void add_protocol(Library& library);

  Birth make_anchor();
  /// Null if it has been dropped, or has yet to be added.
  template <class P>
  P* find(PartId id) {
    const auto found = parts_.find(id);
    if (found == parts_.end()) return nullptr;
    if (const Part& part = *found->second; typeid(part) != typeid(P)) wire::malformed();
    return static_cast<P*>(found->second.get());
  }
  /// The part, which is made from the arguments if it is new.
  template <class P, class... Arguments>
  P& obtain(PartId id, Arguments&&... arguments) {
    if (P* const known = find<P>(id)) return *known;
    auto made = std::make_unique<P>(std::forward<Arguments>(arguments)...);
    return static_cast<P&>(*parts_.emplace(id, std::move(made)).first->second);
  }
  /// Has the parts dropped as if their anchor were unreachable.
  void cut_loose(Term anchor);
  /// On this node alone.
  void drop(PartId id);
  void watch(Part& part);
  [[nodiscard]] std::size_t size() const { return parts_.size(); }
  [[nodiscard]] bool has_thread() const;

  void poll() override;
  [[nodiscard]] bool expects_events() const override { return !watched_.empty(); }
  bool has_news() override;
  void finish() override;

 private:
  class Anchor;

  Node& node_;
  std::uint64_t anchors_made_ = 0;
  std::size_t anchors_ = 0;
  std::size_t anchors_worth_collecting_ = 0;
  tsl::robin_map<PartId, std::unique_ptr<Part>> parts_;
  std::vector<PartId> unanchored_;
  std::vector<Part*> watched_;
  bool is_holding_ = false;
};

}  // namespace kl1
