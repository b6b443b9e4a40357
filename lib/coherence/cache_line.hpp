// One key in one cache, under the simplified protocol. The full protocol's line is used in the same way.
//
// The machine does nothing itself. Each event takes a host, through which it acts:
//
//   host.send(Message<Value>)                   to the key's directory
//   host.answer(request, optional<Value> old)   the request takes effect now, on this value or on none
//   host.answer_present(request)                the same for a put or a remove, on a value that it need not
//   see host.value_to_store(request, old)           what a request that stores leaves behind
//
// A request has a member `effect`. The host must not call back into the line.
#pragma once

#include <array>
#include <cstdint>

#include <optional>
#include <string_view>
#include <utility>

#include "checking/invariant.hpp"
#include "coherence/message.hpp"
#include "coherence/queue.hpp"

namespace kl1::coherence {

enum class CacheState : std::uint8_t {
  Invalid,        ///< I: no copy. The line need not be kept.
  Exclusive,      ///< E: the only copy.
  SharedOwned,    ///< SO: the copy that the directory will ask for.
  SharedUnowned,  ///< SU: a copy that may be evicted.
  Waiting,        ///< W: the first queued request is with the directory.
};

template <class Value, class Request>
class CacheLine {
 public:
  [[nodiscard]] CacheState state() const { return state_; }
  [[nodiscard]] const std::optional<Value>& copy() const { return copy_; }

  [[nodiscard]] bool is_invalid() const { return state_ == Invalid; }
  [[nodiscard]] bool is_waiting() const { return state_ == Waiting; }
  [[nodiscard]] bool may_be_evicted() const { return state_ == SharedUnowned; }

  [[nodiscard]] bool hits(Effect effect) const {
    return state_ == Exclusive ||
           (leaves_value(effect) && (state_ == SharedOwned || state_ == SharedUnowned));
  }

  /// For a new line.
  void restore(CacheState state, Value copy) {
    state_ = state;
    copy_ = std::move(copy);
  }
  /// The same for one without a copy, whose request is with the directory.
  void restore_waiting(Request request) {
    state_ = Waiting;
    queue_.push_back(std::move(request));
  }

  /// Serves a request that hits(). It is not kept, so it need not be a Request.
  template <class Hit, class Host>
  void serve(const Hit& request, Host& host) {
    KL1_ASSERT(hits(request.effect) && copy_, "a line that hits has a copy");
    if (leaves_value(request.effect)) {
      host.answer(request, copy_);
    } else {
      settle(request, host);
    }
  }

  /// Serves a request now, or once the directory has replied to it and to those before it.
  template <class Host>
  void submit(Request request, Host& host) {
    queue_.push_back(std::move(request));
    run_queue(host);
  }

  /// Takes a probe, which is answered at once in every state, or a reply.
  template <class Host>
  void receive(Message<Value> message, Host& host) {
    switch (message.kind) {
      case Kind::SendData:
        expect(state_ != SharedUnowned, message);
        host.send({.kind = copy_ ? Kind::Data : Kind::NoData, .value = copy_});
        if (state_ == Exclusive || state_ == SharedOwned)
          state_ = message.handover ? SharedUnowned : SharedOwned;
        break;
      case Kind::SendDataAndInvalidate:
        expect(state_ != SharedUnowned, message);
        host.send({.kind = copy_ ? Kind::Data : Kind::NoData, .value = std::move(copy_)});
        drop_copy();
        break;
      case Kind::Invalidate:
        expect(state_ != Exclusive && state_ != SharedOwned, message);
        host.send({.kind = Kind::NoData});
        drop_copy();
        break;
      case Kind::DataFound:
      case Kind::NoDataFound:
      case Kind::ExclusionMade:
      case Kind::Applied:
        expect(state_ == Waiting, message);
        complete(std::move(message), host);
        run_queue(host);
        break;
      default: expect(false, message);
    }
    KL1_ASSERT((state_ == Waiting) != queue_.empty(), "a line has requests exactly while it waits");
    KL1_ASSERT(state_ == Waiting || is_invalid() != copy_.has_value(), "only a valid line has a copy");
  }

  /// Drops an unowned copy, telling nobody. False in any other state, where the copy may be the only one.
  template <class Host>
  bool evict(Host& /*host*/) {
    if (!may_be_evicted()) return false;
    drop_copy();
    return true;
  }

 private:
  using enum CacheState;

  template <class Host>
  void run_queue(Host& host) {
    for (; !queue_.empty() && hits(queue_.front().effect); queue_.pop_front()) serve(queue_.front(), host);
    if (queue_.empty() || state_ == Waiting) return;
    // An owner's copy may be the only one, so it stays until the directory recalls it.
    if (state_ != SharedOwned) copy_.reset();
    state_ = Waiting;
    host.send({.kind = queue_.front().effect == Effect::Read ? Kind::GetSharedData : Kind::GetExclusiveData});
  }

  template <class Host>
  void complete(Message<Value> reply, Host& host) {
    const Request& request = queue_.front();
    if (reply.kind == Kind::Applied) {
      expect(!copy_ && is_offered(request.effect), reply);
      host.answer(request, reply.value);
      state_ = Invalid;
      return queue_.pop_front();
    }
    if (reply.kind != Kind::ExclusionMade) copy_ = std::move(reply.value);
    if (request.effect == Effect::Read) {
      expect(reply.kind != Kind::ExclusionMade, reply);
      state_ = !copy_ ? Invalid : reply.handover ? SharedOwned : SharedUnowned;
      host.answer(request, copy_);
    } else {
      settle(request, host);
    }
    queue_.pop_front();
  }

  /// Applies a write while no other copy exists.
  template <class Write, class Host>
  void settle(const Write& request, Host& host) {
    host.answer(request, copy_);
    if (stores(request.effect, copy_.has_value())) {
      copy_ = host.value_to_store(request, copy_);
      state_ = Exclusive;
    } else {
      copy_.reset();
      state_ = Invalid;
      host.send({.kind = Kind::Release});
    }
  }

  void drop_copy() {
    copy_.reset();
    if (state_ != Waiting) state_ = Invalid;
  }

  void expect(bool is_reachable, const Message<Value>& message) const {
    static constexpr std::array<std::string_view, 5> kNames{"I", "E", "SO", "SU", "W"};
    if (!is_reachable) error_cell("cache", kNames[static_cast<std::size_t>(state_)], name(message.kind));
  }

  CacheState state_ = Invalid;
  std::optional<Value> copy_;
  Queue<Request> queue_;  ///< Empty unless waiting.
};

}  // namespace kl1::coherence
