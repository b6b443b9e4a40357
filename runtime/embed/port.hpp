// A node's side of a session: it runs the host's commands, and turns terms into Values and back.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <vector>

#include "embed/session.hpp"
#include "kl1/node.hpp"

namespace kl1::detail {

class Port final : public Service {
 public:
  /// Marks the thread as the port's.
  class Current {
   public:
    explicit Current(Port& port);
    ~Current();
    Current(const Current&) = delete;
    Current& operator=(const Current&) = delete;
  };
  /// Null unless this thread is a node's.
  static Port* current();
  /// The same, for one of this session's nodes.
  static Port* current(const Session& session);

  Port(Node& node, Session& session) : node_(node), session_(session), terms_(node.heap()) {}

  [[nodiscard]] Node& node() const { return node_; }
  [[nodiscard]] Session& session() const { return session_; }
  [[nodiscard]] std::size_t index() const { return static_cast<std::size_t>(node_.id()); }
  [[nodiscard]] bool owns(const Root& root) const {
    return root.session.get() == &session_ && root.node == index();
  }
  TermStore& terms() { return terms_; }

  /// Throws Error if the value has roots elsewhere.
  Term to_term(const Value& value);
  Value to_value(Term term);
  /// A handle that copies nothing.
  Value to_handle(Term term, Value::Kind kind = Value::Kind::Variable);

  /// Throws Fault if the terms differ.
  void unify(Term left, Term right);
  /// Schedules the goal after the commands in hand, so that a reader is in place before its producer runs.
  void start(const Predicate& predicate, const Value& arguments);
  /// Tries the chore in every turn until it gives true. Its argument says whether the node has run out of
  /// goals.
  void add_chore(std::function<bool(bool)> chore) { chores_.push_back(std::move(chore)); }
  /// There is mail. Any thread may call it.
  void notify();

  void poll() override;
  [[nodiscard]] bool expects_events() const override { return !chores_.empty(); }
  void on_idle() override;
  bool has_news() override { return has_mail_ || is_idle_; }
  void finish() override { chores_.clear(); }

 private:
  Term leaf_to_term(const Value& value);
  void read_mail();

  Node& node_;
  Session& session_;
  TermStore terms_;
  std::atomic<bool> has_mail_ = false;
  bool is_idle_ = false;
  bool is_reading_mail_ = false;
  std::uint64_t collections_seen_ = 0;
  std::vector<Goal*> started_;
  std::vector<std::function<bool(bool)>> chores_;
};

}  // namespace kl1::detail
