// What is inside a Value.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kl1/heap.hpp"
#include "kl1/value.hpp"

namespace kl1::detail {

class Session;

/// A host's wait for a term. The session's lock guards it.
struct Waiter {
  bool was_looked_at = false;
  std::optional<Value> value;
};

/// Keeps a term of one node alive.
struct Root {
  Root(std::shared_ptr<Session> its_session, std::size_t its_node)
      : session(std::move(its_session)), node(its_node) {}
  ~Root();
  Root(const Root&) = delete;
  Root& operator=(const Root&) = delete;

  const std::shared_ptr<Session> session;
  const std::size_t node;
  /// Only the node touches this. A new variable has none until the node first needs it.
  std::optional<Held> held;
  /// A wait that has timed out, for each Until, so that polling adds nothing. The session's lock guards
  /// these.
  std::array<std::shared_ptr<Waiter>, 2> waiters;
};

struct ValueBody {
  ValueBody() = default;
  /// Takes a deep term apart without recursion.
  ~ValueBody();
  ValueBody(const ValueBody&) = delete;
  ValueBody& operator=(const ValueBody&) = delete;

  std::vector<Value> items;  ///< A list's end with its tail.
  std::string bytes;
  const ObjectClass* type = nullptr;
  std::string description;     ///< Of an object or a reference.
  std::shared_ptr<Root> root;  ///< Of a variable or a reference, or else of any one inside. All share a node.
};

struct Access {
  static Value make(Value::Kind kind, Word bits, std::shared_ptr<ValueBody> parts = nullptr) {
    return {kind, bits, std::move(parts)};
  }
  /// Throws Error if the items' roots are on different nodes.
  static Value compose(Value::Kind kind, std::vector<Value> items, Word bits = 0);
  static Value rooted(Value::Kind kind, std::shared_ptr<Root> root);

  static Word bits(const Value& value) { return value.bits_; }
  static const std::shared_ptr<ValueBody>& parts(const Value& value) { return value.parts_; }
  static std::shared_ptr<ValueBody>& parts(Value& value) { return value.parts_; }
  /// Null if the value needs no runtime.
  static Root* root(const Value& value) { return value.parts_ ? value.parts_->root.get() : nullptr; }
};

}  // namespace kl1::detail
