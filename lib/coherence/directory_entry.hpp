// One key in its directory, under the simplified protocol. The full protocol's entry is used in the same way.
//
// The machine does nothing itself. Each event takes a host, through which it acts:
//
//   host.send(CacheId, Message<Value>)
//   host.options()
//
// Evictions are silent, so a listed cache may hold nothing. If the owner holds nothing, the key is absent.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "checking/invariant.hpp"
#include "coherence/sharing.hpp"

namespace kl1::coherence {

enum class DirectoryState : std::uint8_t {
  Invalid,              ///< I: the key is absent. The entry need not be kept.
  Valid,                ///< V: the key has an owner, and perhaps sharers.
  WaitingData,          ///< WD: the owner has been asked for a copy.
  WaitingExclusiveData  ///< WED: every listed cache but the requester has been told to give up its copy.
};

/// In WED, the sharers are those yet to answer and the value is the one recalled. In V it is the cached one.
template <class Value>
class DirectoryEntry {
 public:
  [[nodiscard]] DirectoryState state() const { return state_; }
  [[nodiscard]] bool is_invalid() const { return state_ == Invalid; }
  [[nodiscard]] bool is_waiting() const { return state_ >= WaitingData; }
  [[nodiscard]] CacheId owner() const { return owner_; }
  [[nodiscard]] bool awaits_owner() const { return awaits_owner_; }
  [[nodiscard]] const Sharing<Value>& sharing() const { return sharing_; }

  /// For a new entry. The caller fills in the rest.
  Sharing<Value>& restore_valid(CacheId owner) {
    state_ = Valid;
    owner_ = owner;
    return sharing_;
  }

  template <class Host>
  void receive(CacheId from, Message<Value> message, Host& host) {
    switch (message.kind) {
      case Kind::GetSharedData:
      case Kind::GetExclusiveData:
        if (is_waiting()) return sharing_.queue.push_back({from, message.kind});
        serve({from, message.kind}, host);
        break;
      case Kind::Release:
        // In any other case a probe or a new owner has overtaken it.
        if (state_ == Valid && from == owner_) forget();
        break;
      case Kind::Data:
      case Kind::NoData:
        if (state_ == WaitingData) {
          relay_to_reader(from, std::move(message), host);
        } else {
          strike(from, std::move(message), host);
        }
        for (; !sharing_.queue.empty() && !is_waiting(); sharing_.queue.pop_front())
          serve(sharing_.queue.front(), host);
        break;
      default: expect(false, message);
    }
    KL1_ASSERT(is_waiting() || sharing_.queue.empty(), "only a waiting entry has a queue");
    KL1_ASSERT(state_ != Valid || !sharing_.sharers.contains(owner_), "the owner is not listed as a sharer");
  }

 private:
  using enum DirectoryState;

  template <class Host>
  void serve(DirectoryRequest request, Host& host) {
    if (request.kind == Kind::GetSharedData) {
      serve_reader(request, host);
    } else {
      serve_writer(request, host);
    }
  }

  template <class Host>
  void serve_reader(DirectoryRequest request, Host& host) {
    if (sharing_.value) {
      host.send(request.from, {.kind = Kind::DataFound, .value = sharing_.value});
      list_sharer(request.from);
    } else if (state_ == Invalid || request.from == owner_) {
      host.send(request.from, {.kind = Kind::NoDataFound});
      forget();
    } else {
      host.send(owner_, {.kind = Kind::SendData, .handover = host.options().move_ownership});
      sharing_.serving = request;
      state_ = WaitingData;
    }
  }

  template <class Host>
  void relay_to_reader(CacheId from, Message<Value> answer, Host& host) {
    expect(from == owner_, answer);
    const CacheId reader = sharing_.serving.from;
    if (answer.kind == Kind::NoData) {
      host.send(reader, {.kind = Kind::NoDataFound});
      forget();
      return;
    }
    const Options options = host.options();
    if (options.directory_cache) sharing_.value = answer.value;
    host.send(reader, {Kind::DataFound, std::move(answer.value), options.move_ownership});
    if (options.move_ownership) {
      sharing_.sharers.erase(reader);
      list_sharer(std::exchange(owner_, reader));
    } else {
      list_sharer(reader);
    }
    state_ = Valid;
  }

  template <class Host>
  void serve_writer(DirectoryRequest request, Host& host) {
    if (state_ == Invalid) {
      host.send(request.from, {.kind = Kind::NoDataFound});
      owner_ = request.from;
      state_ = Valid;
      return;
    }
    sharing_.value.reset();
    sharing_.serving = request;
    state_ = WaitingExclusiveData;
    // Being listed proves nothing, since the writer may have evicted its copy: only the owner skips the
    // recall.
    awaits_owner_ = request.from != owner_;
    if (awaits_owner_) host.send(owner_, {.kind = Kind::SendDataAndInvalidate});
    sharing_.sharers.erase(request.from);
    for (const CacheId sharer : sharing_.sharers) host.send(sharer, {.kind = Kind::Invalidate});
    grant_if_unshared(host);
  }

  template <class Host>
  void strike(CacheId from, Message<Value> answer, Host& host) {
    expect(state_ == WaitingExclusiveData, answer);
    if (awaits_owner_ && from == owner_) {
      awaits_owner_ = false;
      sharing_.value = std::move(answer.value);
    } else {
      expect(answer.kind == Kind::NoData && sharing_.sharers.erase(from), answer);
    }
    grant_if_unshared(host);
  }

  template <class Host>
  void grant_if_unshared(Host& host) {
    if (awaits_owner_ || !sharing_.sharers.empty()) return;
    const CacheId writer = sharing_.serving.from;
    const Kind kind = writer == owner_ ? Kind::ExclusionMade
                      : sharing_.value ? Kind::DataFound
                                       : Kind::NoDataFound;
    host.send(writer, {.kind = kind, .value = std::exchange(sharing_.value, std::nullopt)});
    owner_ = writer;
    state_ = Valid;
  }

  void list_sharer(CacheId cache) {
    if (cache != owner_) sharing_.sharers.insert(cache);
  }

  void forget() {
    state_ = Invalid;
    sharing_.sharers = {};
    sharing_.value.reset();
  }

  void expect(bool is_reachable, const Message<Value>& message) const {
    static constexpr std::array<std::string_view, 4> kNames{"I", "V", "WD", "WED"};
    if (!is_reachable) error_cell("directory", kNames[static_cast<std::size_t>(state_)], name(message.kind));
  }

  DirectoryState state_ = Invalid;
  bool awaits_owner_ = false;
  CacheId owner_{};
  Sharing<Value> sharing_;
};

}  // namespace kl1::coherence
