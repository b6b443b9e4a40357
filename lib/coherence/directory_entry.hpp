// One key in its directory, under the simplified protocol.
//
// The machine does nothing itself. Each event takes a host, through which it acts:
//
//   host.send(CacheId, Message<Value>)
//   host.options()
//
// Evictions are silent, so a listed cache may hold nothing. If the owner holds nothing, the key is absent.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <list>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "coherence/message.hpp"

namespace kl1::coherence {

enum class DirectoryState : std::uint8_t {
  Invalid,              ///< I: the key is absent. The entry need not be kept.
  Valid,                ///< V: the key has an owner, and perhaps sharers.
  WaitingData,          ///< WD: the owner has been asked for a copy.
  WaitingExclusiveData  ///< WED: every listed cache but the requester has been told to give up its copy.
};

template <class Value>
class DirectoryEntry {
 public:
  [[nodiscard]] DirectoryState state() const { return state_; }

  template <class Host>
  void receive(CacheId from, Message<Value> message, Host& host) {
    switch (message.kind) {
      case Kind::GetSharedData:
      case Kind::GetExclusiveData:
        if (is_waiting()) {
          queue_.push_back({from, message.kind});
        } else {
          serve({from, message.kind}, host);
        }
        return;
      case Kind::Release:
        // In any other case a probe or a new owner has overtaken it.
        if (state_ == Valid && from == owner_) forget();
        return;
      case Kind::Data:
      case Kind::NoData:
        if (state_ == WaitingData) {
          relay_to_reader(from, std::move(message), host);
        } else {
          strike(from, std::move(message), host);
        }
        for (; !queue_.empty() && !is_waiting(); queue_.pop_front()) serve(queue_.front(), host);
        return;
      default: expect(false, message);
    }
  }

  auto operator<=>(const DirectoryEntry&) const = default;

 private:
  using enum DirectoryState;

  struct Request {
    CacheId from;
    Kind kind;
    auto operator<=>(const Request&) const = default;
  };

  [[nodiscard]] bool is_waiting() const { return state_ == WaitingData || state_ == WaitingExclusiveData; }

  template <class Host>
  void serve(Request request, Host& host) {
    if (request.kind == Kind::GetSharedData) {
      serve_reader(request.from, host);
    } else {
      serve_writer(request.from, host);
    }
  }

  template <class Host>
  void serve_reader(CacheId reader, Host& host) {
    if (value_) {
      host.send(reader, {.kind = Kind::DataFound, .value = value_});
      list_sharer(reader);
    } else if (state_ == Invalid || reader == owner_) {
      host.send(reader, {.kind = Kind::NoDataFound});
      forget();
    } else {
      host.send(owner_, {.kind = Kind::SendData, .handover = host.options().move_ownership});
      requester_ = reader;
      state_ = WaitingData;
    }
  }

  template <class Host>
  void relay_to_reader(CacheId from, Message<Value> answer, Host& host) {
    expect(from == owner_, answer);
    const CacheId reader = std::exchange(requester_, {});
    if (answer.kind == Kind::NoData) {
      host.send(reader, {.kind = Kind::NoDataFound});
      forget();
      return;
    }
    const Options options = host.options();
    if (options.directory_cache) value_ = answer.value;
    host.send(reader, {Kind::DataFound, std::move(answer.value), options.move_ownership});
    if (options.move_ownership) {
      std::erase(sharers_, reader);
      list_sharer(std::exchange(owner_, reader));
    } else {
      list_sharer(reader);
    }
    state_ = Valid;
  }

  template <class Host>
  void serve_writer(CacheId writer, Host& host) {
    if (state_ == Invalid) {
      host.send(writer, {.kind = Kind::NoDataFound});
      owner_ = writer;
      state_ = Valid;
      return;
    }
    value_.reset();
    requester_ = writer;
    state_ = WaitingExclusiveData;
    // Being listed proves nothing, since the writer may have evicted its copy: only the owner skips the
    // recall.
    awaits_owner_ = writer != owner_;
    if (awaits_owner_) host.send(owner_, {.kind = Kind::SendDataAndInvalidate});
    std::erase(sharers_, writer);
    for (const CacheId sharer : sharers_) host.send(sharer, {.kind = Kind::Invalidate});
    grant_if_unshared(host);
  }

  template <class Host>
  void strike(CacheId from, Message<Value> answer, Host& host) {
    expect(state_ == WaitingExclusiveData, answer);
    if (awaits_owner_ && from == owner_) {
      awaits_owner_ = false;
      value_ = std::move(answer.value);
    } else {
      expect(answer.kind == Kind::NoData && std::erase(sharers_, from) == 1, answer);
    }
    grant_if_unshared(host);
  }

  template <class Host>
  void grant_if_unshared(Host& host) {
    if (awaits_owner_ || !sharers_.empty()) return;
    const Kind kind = requester_ == owner_ ? Kind::ExclusionMade
                      : value_             ? Kind::DataFound
                                           : Kind::NoDataFound;
    host.send(requester_, {.kind = kind, .value = std::exchange(value_, std::nullopt)});
    owner_ = std::exchange(requester_, {});
    state_ = Valid;
  }

  void list_sharer(CacheId cache) {
    const auto place = std::ranges::lower_bound(sharers_, cache);
    if (cache != owner_ && (place == sharers_.end() || *place != cache)) sharers_.insert(place, cache);
  }

  void forget() {
    state_ = Invalid;
    owner_ = {};
    sharers_.clear();
    value_.reset();
  }

  void expect(bool is_reachable, const Message<Value>& message) const {
    static constexpr std::array<std::string_view, 4> kNames{"I", "V", "WD", "WED"};
    if (!is_reachable) error_cell("directory", kNames[static_cast<std::size_t>(state_)], message.kind);
  }

  DirectoryState state_ = Invalid;
  bool awaits_owner_ = false;
  CacheId owner_{};
  CacheId requester_{};
  std::vector<CacheId> sharers_;  ///< Sorted, and without the owner. In WED, those yet to answer.
  std::optional<Value> value_;    ///< In V, the directory's cached value. In WED, the one recalled.
  std::list<Request> queue_;      ///< The requests that came while waiting.
};

}  // namespace kl1::coherence
