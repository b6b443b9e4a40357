// The distributed pool as a typed map, shared with KL1 code.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "kl1/runtime.hpp"

namespace kl1 {

namespace detail {
/// Sends `request(arguments..., Answer)` with the answer at this position, and waits for that.
Value ask_pool(const Value& pool, std::string_view request, std::vector<Value> arguments,
               std::size_t position);
/// Sends `request(key, operand)`, which has no answer, and waits until it has taken effect.
void tell_pool(const Value& pool, std::string_view request, const Value& key, const Value& operand);
}  // namespace detail

/// Each request is atomic, blocks as Value::wait does, and throws Error if it gets no answer. Any threads may
/// share one.
template <class Key, class Mapped>
class Pool {
 public:
  /// A new pool, with the options of `pool:new`.
  explicit Pool(Runtime& runtime, const std::vector<Value>& options = {})
      : handle_(runtime.call("pool:new", Value::list(options))) {}
  /// One that KL1 has made, or is going to.
  explicit Pool(Value handle) : handle_(std::move(handle)) {}

  [[nodiscard]] const Value& handle() const { return handle_; }

  [[nodiscard]] std::optional<Mapped> get(const Key& key) const {
    const std::vector<Value> found = ask("carbon_copy", {key}, 1).elements();
    return found.empty() ? std::nullopt : std::optional<Mapped>(found[0].template as<Mapped>());
  }
  [[nodiscard]] bool contains(const Key& key) const { return ask("empty", {key}, 1).is("no"); }
  /// Whether the key is new.
  bool put(const Key& key, const Mapped& value) const { return ask("put", {key, value}, 2).is("added"); }
  /// Stores the value only if the key is absent. Otherwise it gives the value that is there.
  std::optional<Mapped> put_if_absent(const Key& key, const Mapped& value) const {
    const Value status = ask("put_if_absent", {key, value}, 2);
    return status.is("added") ? std::nullopt : std::optional<Mapped>(status[0].template as<Mapped>());
  }
  /// Adds to a number, taking an absent one as 0.
  void add(const Key& key, const Mapped& amount) const { detail::tell_pool(handle_, "add", key, amount); }
  /// These keep the lesser, or the greater, in the standard order.
  void min(const Key& key, const Mapped& value) const { detail::tell_pool(handle_, "min", key, value); }
  void max(const Key& key, const Mapped& value) const { detail::tell_pool(handle_, "max", key, value); }
  /// Whether the key was there.
  bool erase(const Key& key) const { return ask("remove", {key}, 1).is("removed"); }
  /// These give the old value.
  std::optional<Mapped> take(const Key& key) const {
    return ask("get_if_any", {key}, 1).template as<std::optional<Mapped>>();
  }
  std::optional<Mapped> exchange(const Key& key, const Mapped& value) const {
    return ask("get_if_any_and_put", {key, value}, 1).template as<std::optional<Mapped>>();
  }
  /// In the order of the keys. It is not a snapshot.
  [[nodiscard]] std::vector<std::pair<Key, Mapped>> entries() const {
    return ask("carbon_copy", {}, 0).template as<std::vector<std::pair<Key, Mapped>>>();
  }
  /// Those whose home is the node that has the handle, in no order.
  [[nodiscard]] std::vector<std::pair<Key, Mapped>> local_entries() const {
    return ask("local_entries", {}, 0).template as<std::vector<std::pair<Key, Mapped>>>();
  }
  [[nodiscard]] std::size_t size() const { return ask("size", {}, 0).template as<std::size_t>(); }

 private:
  Value ask(std::string_view request, std::vector<Value> arguments, std::size_t position) const {
    return detail::ask_pool(handle_, request, std::move(arguments), position);
  }

  Value handle_;
};

template <class Key, class Mapped>
struct Convert<Pool<Key, Mapped>> {
  static Value to(const Pool<Key, Mapped>& pool) { return pool.handle(); }
  static Pool<Key, Mapped> from(const Value& handle) { return Pool<Key, Mapped>(handle); }
};

}  // namespace kl1
