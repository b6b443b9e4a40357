// One key in one cache, under the full protocol. Its host is as in cache_line.hpp, and also gives tables().
#pragma once

#include <optional>
#include <utility>

#include "coherence/full_tables.hpp"
#include "coherence/queue.hpp"

namespace kl1::coherence::full {

template <class Value, class Request>
class CacheLine {
 public:
  [[nodiscard]] CacheState state() const { return state_; }
  [[nodiscard]] const std::optional<Value>& copy() const { return copy_; }
  [[nodiscard]] bool is_invalid() const { return state_ == CacheState::I; }
  [[nodiscard]] bool is_waiting() const { return full::is_waiting(state_); }
  [[nodiscard]] bool may_be_evicted() const { return state_ == CacheState::SU; }

  [[nodiscard]] bool hits(Effect effect) const {
    return state_ == CacheState::E ||
           (leaves_value(effect) && (state_ == CacheState::SO || state_ == CacheState::SU));
  }

  /// For a new line.
  void restore(CacheState state, Value copy) {
    state_ = state;
    copy_ = std::move(copy);
  }

  /// Serves a request that hits(). It is not kept, so it need not be a Request.
  template <class Hit, class Host>
  void serve(const Hit& request, Host& host) {
    if (leaves_value(request.effect)) return host.answer(request, copy_);
    apply(request, false, host);
    follow(cell_for(request, host), host);
  }

  /// Serves a request now, or once the directory has replied to it and to those before it.
  template <class Host>
  void submit(Request request, Host& host) {
    queue_.push_back(std::move(request));
    run_queue(host);
  }

  /// Takes a probe, which is never delayed, or a reply.
  template <class Host>
  void receive(Message<Value> message, Host& host) {
    const CacheCell cell = is_for_directory(message.kind) || message.kind == Kind::Applied
                               ? CacheCell()
                               : row(host.tables()).on_message[CacheRow::column(message.kind)];
    if (!cell.next)
      error_cell("cache", kCacheStateNames[static_cast<std::size_t>(state_)], name(message.kind));
    if (!cell.applies) return follow(cell, host);
    if (message.kind != Kind::ExclusionMade) copy_ = std::move(message.value);
    apply(queue_.front(), message.kind == Kind::ExclusionMade, host);
    queue_.pop_front();
    follow(cell, host);
    run_queue(host);
  }

  /// Gives up an unowned copy, and tells the directory. False in any other state.
  template <class Host>
  bool evict(Host& host) {
    const CacheCell& cell = row(host.tables()).on_evict;
    if (!cell.next) return false;
    copy_.reset();
    follow(cell, host);
    return true;
  }

 private:
  [[nodiscard]] const CacheRow& row(const Tables& tables) const {
    return tables.cache[static_cast<std::size_t>(state_)];
  }

  template <class Any, class Host>
  const CacheCell& cell_for(const Any& request, Host& host) const {
    return row(host.tables()).on_request[static_cast<std::size_t>(request.effect)];
  }

  template <class Host>
  void follow(const CacheCell& cell, Host& host) {
    if (cell.sends)
      host.send({.kind = *cell.sends, .value = cell.sends == Kind::Data ? copy_ : std::nullopt});
    state_ = cell.next.value_or(state_);
    if (!has_copy(state_)) copy_.reset();
  }

  template <class Any, class Host>
  void apply(const Any& request, bool is_known_to_exist, Host& host) {
    if (is_known_to_exist && !copy_) {
      host.answer_present(request);
    } else {
      host.answer(request, copy_);
    }
    if (stores(request.effect, copy_.has_value())) copy_ = host.value_to_store(request, copy_);
  }

  template <class Host>
  void run_queue(Host& host) {
    for (; !queue_.empty() && hits(queue_.front().effect); queue_.pop_front()) serve(queue_.front(), host);
    if (!queue_.empty() && !is_waiting()) follow(cell_for(queue_.front(), host), host);
  }

  CacheState state_ = CacheState::I;
  std::optional<Value> copy_;
  Queue<Request> queue_;  ///< Empty unless waiting.
};

}  // namespace kl1::coherence::full
