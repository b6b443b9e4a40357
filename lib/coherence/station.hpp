// One key on one node: its cache line and, at its home, its directory entry. Every event goes through here.
//
// The commonest events work on the packed state. Any other unpacks the protocol's two machines, passes
// their messages to each other until they rest, and packs them again if it can.
//
// Under the simplified protocol a cache that has nothing may *offer* a write, with its operand. If the key
// is absent, or the write is no `put` and only the home's cache has the key, that cache performs it and
// replies `applied`. Otherwise the offer counts as `get_exclusive_data`.
//
// A station is made for one event, and acts through a host, which has:
//
//   Plain, Value, Ticket                 a value that lasts for the event, one that is kept, and a kept
//   request self(), home(), options(), tables() hold(Plain), plain(Value), keep(request) state(); value(),
//   set_value(Plain), drop_value(); set_ticket(Ticket), ticket(); machines(), make_machines(),
//   drop_machines() send(CacheId, Message<Plain>), may_offer(request), offer(request) answer(),
//   answer_present() and value_to_store(), as in cache_line.hpp, for requests, tickets and offers
#pragma once

#include <boost/container/small_vector.hpp>
#include <optional>
#include <utility>

#include "coherence/cache_line.hpp"
#include "coherence/directory_entry.hpp"
#include "coherence/full_cache_line.hpp"
#include "coherence/full_directory_entry.hpp"
#include "coherence/packed_state.hpp"

namespace kl1::coherence {

template <class Value, class Ticket>
struct SimplifiedMachines {
  static constexpr bool kIsSimplified = true;
  CacheLine<Value, Ticket> line;
  DirectoryEntry<Value> directory;
};

template <class Value, class Ticket>
struct FullMachines {
  static constexpr bool kIsSimplified = false;
  full::CacheLine<Value, Ticket> line;
  full::DirectoryEntry<Value> directory;
};

template <class Machines, class Host>
class Station {
 public:
  using Plain = typename Host::Plain;
  using Value = typename Host::Value;

  explicit Station(Host& host) : host_(host), state_(host.state()) {}

  template <class Request>
  [[gnu::always_inline]] void submit(const Request& request) {
    if (state_.has_copy() && leaves_value(request.effect)) return host_.answer(request, host_.value());
    // Away from its home, a cache must say that it has deleted the key.
    if (state_.line == PackedState::kExclusive && (stores(request.effect, true) || state_.is_listed != 0))
      return overwrite(request);
    if (state_.is_blank()) {
      if (host_.home() != host_.self()) {
        if (Machines::kIsSimplified) return ask(request);
      } else if (PackedState::fits_owner(host_.self())) {
        return create_at_home(request);
      }
    }
    run_machines([&](Machines& machines, Link& link) { machines.line.submit(host_.keep(request), link); });
  }

  [[gnu::always_inline]] void receive(CacheId from, const Message<Plain>& message) {
    if (state_.line == PackedState::kAsking && take_reply(message)) return;
    if (is_request(message.kind) && take_request(from, message.kind)) return;
    run_machines([&](Machines& machines, Link& link) { link.deliver(machines, from, link.kept(message)); });
  }

  template <class Offer>
  void receive_offer(CacheId from, const Offer& offer) {
    if (state_.is_blank() && PackedState::fits_owner(host_.self())) return create_at_home(offer);
    if (state_.line == PackedState::kExclusive && offer.effect != Effect::Put) return overwrite(offer);
    receive(from, {.kind = Kind::GetExclusiveData});
  }

  /// Gives up the cache's copy, if the protocol allows that.
  void evict() {
    run_machines([](Machines& machines, Link& link) { machines.line.evict(link); });
  }

  /// Replaces the packed state with the machines that it stands for.
  Machines& unpack() {
    if (state_.line == PackedState::kUnpacked) return host_.machines();
    const PackedState packed = std::exchange(state_, {.line = PackedState::kUnpacked});
    if constexpr (Machines::kIsSimplified) {
      if (packed.line == PackedState::kAsking) {
        const typename Host::Ticket ticket = host_.ticket();
        Machines& machines = host_.make_machines();
        machines.line.restore_waiting(ticket);
        return machines;
      }
    }
    std::optional<Value> value;
    if (packed.has_value()) {
      value = host_.hold(host_.value());
      host_.drop_value();
    }
    Machines& machines = host_.make_machines();
    if (packed.is_listed != 0) {
      Sharing<Value>& sharing = machines.directory.restore_valid(CacheId{packed.owner});
      if (packed.directory_has_value != 0) sharing.value = value;
      for (std::uint32_t rest = packed.sharers; rest != 0; rest &= rest - 1)
        sharing.sharers.insert(static_cast<CacheId>(std::countr_zero(rest)));
    }
    if (packed.has_copy())
      machines.line.restore(static_cast<decltype(machines.line.state())>(packed.line), *std::move(value));
    return machines;
  }

 private:
  /// The machines' host. What they send waits here, in order, until the machine that sent it has finished.
  class Link {
   public:
    explicit Link(Host& host) : host_(host) {}

    [[nodiscard]] Options options() const { return host_.options(); }
    [[nodiscard]] const full::Tables& tables() const { return host_.tables(); }
    void send(Message<Value> message) { send(host_.home(), std::move(message)); }
    void send(CacheId to, Message<Value> message) { letters_.emplace_back(to, std::move(message)); }
    void answer(const auto& request, const std::optional<Value>& old) { host_.answer(request, plain(old)); }
    void answer_present(const auto& request) { host_.answer_present(request); }
    Value value_to_store(const auto& request, const std::optional<Value>& old) {
      return host_.hold(host_.value_to_store(request, plain(old)));
    }

    Message<Value> kept(const Message<Plain>& message) {
      return {message.kind, message.value ? std::optional(host_.hold(*message.value)) : std::nullopt,
              message.handover};
    }
    void deliver(Machines& machines, CacheId from, Message<Value> message) {
      if (is_for_directory(message.kind)) return machines.directory.receive(from, std::move(message), *this);
      machines.line.receive(std::move(message), *this);
    }
    void deliver_letters(Machines& machines) {
      // Delivering one may add more.
      for (std::size_t index = 0; index < letters_.size(); ++index) {
        auto& [to, message] = letters_[index];
        if (to == host_.self()) {
          deliver(machines, to, std::move(message));
        } else {
          host_.send(to, {message.kind, plain(message.value), message.handover});
        }
      }
    }

   private:
    Maybe<Plain> plain(const std::optional<Value>& value) const {
      return value ? Maybe<Plain>(host_.plain(*value)) : std::nullopt;
    }

    Host& host_;
    boost::container::small_vector<std::pair<CacheId, Message<Value>>, 4> letters_;
  };

  [[gnu::always_inline]] void overwrite(const auto& request) {
    const Plain old = host_.value();
    host_.answer(request, old);
    if (!stores(request.effect, true)) {
      host_.drop_value();
      state_ = {};
      return;
    }
    const Plain next = host_.value_to_store(request, old);
    host_.drop_value();
    host_.set_value(next);
  }

  [[gnu::always_inline]] void create_at_home(const auto& request) {
    host_.answer(request, std::nullopt);
    if (!stores(request.effect, false)) return;
    host_.set_value(host_.value_to_store(request, std::nullopt));
    state_.line = PackedState::kExclusive;
    state_.list_owner(host_.self());
  }

  [[gnu::always_inline]] void ask(const auto& request) {
    host_.set_ticket(host_.keep(request));
    state_.line = PackedState::kAsking;
    if (is_offered(request.effect) && host_.may_offer(request)) return host_.offer(request);
    host_.send(host_.home(),
               {.kind = request.effect == Effect::Read ? Kind::GetSharedData : Kind::GetExclusiveData});
  }

  /// In the state kAsking. False leaves the message to the machines.
  [[gnu::always_inline]] bool take_reply(const Message<Plain>& reply) {
    const typename Host::Ticket ticket = host_.ticket();
    const Effect effect = ticket.effect;
    const bool is_done = reply.kind == Kind::Applied;
    const bool is_plain =
        (reply.kind == Kind::DataFound || reply.kind == Kind::NoDataFound) && !reply.handover;
    if (!is_done && !(is_plain && (effect == Effect::Read || stores(effect, reply.value.has_value()))))
      return false;
    host_.answer(ticket, reply.value);
    state_ = {};
    if (is_done || (effect == Effect::Read && !reply.value)) return true;
    host_.set_value(effect == Effect::Read ? *reply.value : host_.value_to_store(ticket, reply.value));
    state_.line = effect == Effect::Read ? PackedState::kSharedUnowned : PackedState::kExclusive;
    return true;
  }

  /// At the key's home. False leaves the request to the machines.
  [[gnu::always_inline]] bool take_request(CacheId from, Kind kind) {
    if (state_.is_blank()) {
      if (kind != Kind::GetSharedData && (kind != Kind::GetExclusiveData || !PackedState::fits_owner(from)))
        return false;
      if (kind == Kind::GetExclusiveData) state_.list_owner(from);
      host_.send(from, {.kind = Kind::NoDataFound});
      return true;
    }
    const bool owns = state_.line == PackedState::kExclusive || state_.line == PackedState::kSharedOwned;
    if (!Machines::kIsSimplified || kind != Kind::GetSharedData || !owns || host_.options().move_ownership ||
        !PackedState::fits_sharer(from)) {
      return false;
    }
    state_.line = PackedState::kSharedOwned;
    state_.directory_has_value = host_.options().directory_cache;
    state_.list_sharer(from);
    host_.send(from, {.kind = Kind::DataFound, .value = host_.value()});
    return true;
  }

  template <class Event>
  [[gnu::noinline]] void run_machines(const Event& event) {
    Machines& machines = unpack();
    Link link(host_);
    event(machines, link);
    link.deliver_letters(machines);
    try_to_pack(machines);
  }

  void try_to_pack(const Machines& machines) {
    const auto& [line, directory] = machines;
    if (line.is_waiting() || directory.is_waiting()) return;
    PackedState packed{.line = static_cast<std::uint32_t>(line.state())};
    if (!directory.is_invalid()) {
      if (!PackedState::fits_owner(directory.owner())) return;
      packed.list_owner(directory.owner());
      packed.directory_has_value = directory.sharing().value.has_value();
      for (const CacheId sharer : directory.sharing().sharers) {
        if (!PackedState::fits_sharer(sharer)) return;
        packed.list_sharer(sharer);
      }
    }
    // If both have the value, the two are the same.
    const std::optional<Value>& kept = line.copy() ? line.copy() : directory.sharing().value;
    KL1_ASSERT(kept.has_value() == packed.has_value(), "only a valid line or entry has a value");
    const Plain value = kept ? host_.plain(*kept) : Plain();
    host_.drop_machines();
    state_ = packed;
    if (packed.has_value()) host_.set_value(value);
  }

  Host& host_;
  PackedState& state_;
};

}  // namespace kl1::coherence
