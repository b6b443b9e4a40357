// The lifetime of a thing that spans nodes: a pool, a memo, a store or a paged stack.
//
// It has a part on each node that uses it, and one anchor, on the node that made it. Every handle refers to
// the anchor as an ordinary remote reference. When the collectors find the anchor unreachable, its node has
// every part dropped.
#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <memory>
#include <vector>

#include "core/wire.hpp"
#include "kl1/node.hpp"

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

  /// Called in every turn from Lifetimes::watch() until it waits for nothing.
  virtual Wait poll() { return Wait::Nothing; }
  [[nodiscard]] virtual bool has_news() const { return false; }
  /// Whether it has a thread, which a fork would lose.
  [[nodiscard]] virtual bool has_thread() const { return false; }
  /// Roughly its memory, in bytes. A part that grows tells Lifetimes::note_growth().
  [[nodiscard]] virtual std::size_t weight() const { return kUsualWeight; }

 private:
  friend class Lifetimes;
  static constexpr std::size_t kUsualWeight = std::size_t{32} << 10;

  bool is_watched_ = false;
};

class Lifetimes final : public Service {
 public:
  struct Birth {
    PartId id;
    Term anchor;
  };

  explicit Lifetimes(Node& node) : node_(node) {}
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
    P& part = static_cast<P&>(*parts_.emplace(id, std::move(made)).first->second);
    note_growth(part.weight());
    return part;
  }
  /// Has the parts dropped as if their anchor were unreachable.
  void cut_loose(Term anchor);
  /// On this node alone.
  void drop(PartId id);
  void watch(Part& part);
  void note_growth(std::size_t bytes) {
    weight_added_ += bytes;
    if (weight_added_ >= next_review_) review_growth();
  }
  /// Calls `visit` with each part that is a P.
  template <class P, class Visit>
  void for_each(const Visit& visit) {
    for (const auto& [id, part] : parts_) {
      if (auto* const wanted = dynamic_cast<P*>(part.get())) visit(*wanted);
    }
  }
  [[nodiscard]] std::size_t size() const { return parts_.size(); }
  [[nodiscard]] bool has_thread() const;

  void poll() override;
  [[nodiscard]] bool expects_events() const override { return !watched_.empty(); }
  bool has_news() override;
  void finish() override;

 private:
  class Anchor;

  void review_growth();

  Node& node_;
  std::uint64_t anchors_made_ = 0;
  std::size_t weight_added_ = 0;
  std::size_t next_review_ = 0;
  std::size_t weight_when_collected_ = 0;
  tsl::robin_map<PartId, std::unique_ptr<Part>> parts_;
  std::vector<PartId> unanchored_;
  std::vector<Part*> watched_;
  bool is_holding_ = false;
};

}  // namespace kl1
