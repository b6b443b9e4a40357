// One key in its directory, under the full protocol. Its host sends as in directory_entry.hpp, and gives
// tables(). Evictions are reported, so a listed cache has a copy, or its `purged` is on the way.
#pragma once

#include <optional>
#include <utility>

#include "coherence/full_tables.hpp"
#include "coherence/sharing.hpp"

namespace kl1::coherence::full {

/// While it recalls or clears, the sharers are those yet to answer. The value is the one recalled.
template <class Value>
class DirectoryEntry {
 public:
  [[nodiscard]] DirectoryState state() const { return state_; }
  [[nodiscard]] bool is_invalid() const { return state_ == I; }
  [[nodiscard]] bool is_waiting() const { return state_ >= WD; }
  [[nodiscard]] CacheId owner() const { return owner_; }
  [[nodiscard]] bool awaits_owner() const { return awaits_owner_; }
  [[nodiscard]] const Sharing<Value>& sharing() const { return sharing_; }

  /// For a new entry. The caller fills in the rest.
  Sharing<Value>& restore_valid(CacheId owner) {
    state_ = V;
    owner_ = owner;
    return sharing_;
  }

  template <class Host>
  void receive(CacheId from, Message<Value> message, Host& host) {
    if (!is_request(message.kind)) {
      take_answer(from, std::move(message));
      if (is_waiting()) finish_if_answered(host);
      for (; !sharing_.queue.empty() && !is_waiting(); sharing_.queue.pop_front())
        serve(sharing_.queue.front(), host);
    } else if (is_waiting()) {
      sharing_.queue.push_back({from, message.kind});
    } else {
      serve({from, message.kind}, host);
    }
  }

 private:
  using enum DirectoryState;

  template <class Host>
  static const DirectoryRow& row(Kind request, Host& host) {
    return host.tables().directory[static_cast<std::size_t>(request)];
  }
  [[nodiscard]] bool is_clearing() const { return state_ == WE || state_ == WP; }

  template <class Host>
  void serve(DirectoryRequest request, Host& host) {
    const DirectoryRow& rule = row(request.kind, host);
    if (state_ == I) {
      host.send(request.from, {.kind = rule.reply_if_absent});
      owner_ = request.from;
      state_ = rule.if_absent;
      return;
    }
    const bool is_listed = request.from == owner_ || sharing_.sharers.erase(request.from);
    const std::optional<DirectoryState> next = is_listed ? rule.if_listed : rule.if_unlisted;
    if (!next) refuse(request.kind);
    state_ = *next;
    sharing_.serving = request;
    awaits_owner_ = request.from != owner_;
    if (state_ == WD) return host.send(owner_, {.kind = Kind::SendData});
    if (awaits_owner_)
      host.send(owner_, {.kind = is_clearing() ? Kind::Invalidate : Kind::SendDataAndInvalidate});
    for (const CacheId sharer : sharing_.sharers) host.send(sharer, {.kind = Kind::Invalidate});
    finish_if_answered(host);
  }

  void take_answer(CacheId from, Message<Value> answer) {
    const bool is_awaited_owner = awaits_owner_ && from == owner_;
    if (answer.kind == Kind::Data && is_awaited_owner && !is_clearing()) {
      sharing_.value = std::move(answer.value);
      awaits_owner_ = false;
      // It keeps its copy, but not its ownership.
      if (state_ == WD) sharing_.sharers.insert(from);
    } else if (answer.kind == Kind::Purged && is_awaited_owner) {
      awaits_owner_ = false;
    } else if (answer.kind == Kind::Purged && state_ == V && from == owner_) {
      state_ = I;
    } else if (answer.kind != Kind::Purged || !sharing_.sharers.erase(from)) {
      refuse(answer.kind);
    }
  }

  template <class Host>
  void finish_if_answered(Host& host) {
    if (awaits_owner_ || (state_ != WD && !sharing_.sharers.empty())) return;
    const DirectoryRequest request = sharing_.serving;
    std::optional<Value> value = std::exchange(sharing_.value, std::nullopt);
    const Kind reply = is_clearing() ? Kind::ExclusionMade
                       : value       ? row(request.kind, host).reply_if_found
                                     : Kind::NoDataFound;
    const bool is_kept = state_ == WE || state_ == WED || (value && (state_ == WD || state_ == WEDI));
    host.send(request.from,
              {.kind = reply, .value = reply == Kind::DataFound ? std::move(value) : std::nullopt});
    owner_ = request.from;
    state_ = is_kept ? V : I;
  }

  [[noreturn]] void refuse(Kind kind) const {
    error_cell("directory", kDirectoryStateNames[static_cast<std::size_t>(state_)], name(kind));
  }

  DirectoryState state_ = I;
  bool awaits_owner_ = false;
  CacheId owner_{};
  Sharing<Value> sharing_;
};

}  // namespace kl1::coherence::full
