// One node's part of a store.
//
// Each key has a home node, which knows who holds it. A miss asks the home, the home asks a holder, and the
// holder answers the reader. If nobody has it the reader goes to the origin. Answers never change, so a home
// that is out of date costs only time.
#pragma once

#include <array>
#include <list>
#include <memory>
#include <vector>

#include "data/store/planner.hpp"
#include "data/store/settings.hpp"
#include "data/store/shelf.hpp"
#include "data/store/table_reader.hpp"
#include "network/lifetimes.hpp"

namespace kl1::store {

/// A message has the store's number, then one of these.
enum class Kind : std::uint8_t {
  Open,     ///< The settings.
  Opened,   ///< Nothing.
  Wish,     ///< Nothing. The sender has made enough reads for a new plan.
  Gather,   ///< A survey.
  Decide,   ///< A survey.
  Hold,     ///< A key, to its home.
  Release,  ///< The same.
  Lookup,   ///< The same.
  Fetch,    ///< A key, and the node that wants it.
  Answer,   ///< A key, and its answer.
  Miss,     ///< A key.
};

class Store final : public Part {
 public:
  Store(Node& node, PartId id, Settings settings);
  static const Protocol kProtocol;

  /// On the first node: gives every node its part. The variable gets `[]` then, or an error's text.
  Term open();
  /// `{Value}` or `{}` if this node has it. Otherwise a variable that will get that, or an error's text.
  /// `term` is the key's.
  Term read(const KeyView& key, Term term);
  /// What the origin's predicate has answered.
  void receive_from_origin(const KeyView& key, Term answer);
  Term stats();

  // For the planner.
  [[nodiscard]] Node& node() const { return node_; }
  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const Shelf& shelf() const { return shelf_; }
  [[nodiscard]] NodeId first_node() const {
    return static_cast<NodeId>(static_cast<Word>(id_) % node_.node_count());
  }
  OutgoingMessage compose(NodeId to, Kind kind);
  /// Keeps these keys from now on, and fetches those that it lacks.
  void follow(std::span<const KeyView> plan);

  Wait poll() override;
  [[nodiscard]] bool has_news() const override { return table_->has_answers(); }
  [[nodiscard]] bool has_thread() const override { return table_ != nullptr || planner_.is_central(); }

 private:
  /// A key that is being looked for.
  struct Load {
    HeldTerm answer;
    Node::Time start;
    std::uint64_t readers = 0;
    bool is_prefetch = false;
  };

  static void receive(Node& node, IncomingMessage& message);
  void receive(Kind kind, IncomingMessage& message);
  void note_opened(Term outcome);
  Term start_load(const KeyView& key, bool is_prefetch);
  void tell_home(Kind kind, const KeyView& key);
  void handle_at_home(Kind kind, const KeyView& key, NodeId from);
  void fetch_for(NodeId reader, const KeyView& key);
  void report_miss(NodeId reader, const KeyView& key);
  void ask_origin(const KeyView& key);
  void end_load(const KeyView& key, Term answer, Tier tier);
  void prefetch();

  Node& node_;
  PartId id_;
  Settings settings_;
  const Predicate* function_ = nullptr;
  std::unique_ptr<TableReader> table_;
  TermStore terms_;
  Shelf shelf_;
  Planner planner_;
  /// Of the keys whose home this is. A node that is alone needs none.
  std::unique_ptr<KeyMap<std::vector<NodeId>>> holders_;
  std::size_t lookups_ = 0;
  KeyMap<Load> loads_;
  std::list<Key> lacking_;  ///< A deque would take 600 bytes while it is empty.
  std::size_t prefetches_ = 0;
  std::size_t unopened_ = 0;
  Held opened_;
  std::array<std::uint64_t, kTiers> reads_{};
};

}  // namespace kl1::store
