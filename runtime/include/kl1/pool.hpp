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
