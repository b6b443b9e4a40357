// The stations of one key on some nodes, joined by channels, beside the central pool that they must mimic.
//
// A hit takes effect on the central pool at once, and a miss when the directory sends its reply. Both moments
// lie between the request and its answer, so if every answer agrees the run is linearizable.
#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "coherence/station.hpp"

namespace kl1::coherence::testing {

/// An update stores a new value too, since its answer already checks the value that it started from.
struct Request {
  Effect effect;
  int value;
};

using Simplified = SimplifiedMachines<int, Request>;
using Full = FullMachines<int, Request>;

struct Rules {
  Options options;
  full::Tables tables = full::kTables;
  std::size_t most_open_requests = 1;  ///< At each cache.
  bool home_makes_requests = false;
  bool has_offers = false;
  bool busy_directory_reads_requests = true;
};

struct Step {
  enum class Kind : std::uint8_t { Submit, Offer, Evict, DeliverToCache, DeliverToDirectory };
  Kind kind;
  std::size_t cache;
  Effect effect = Effect::Read;
};

/// Any violation throws std::logic_error.
template <class Machines>
class System {
 public:
  /// The key's home is one more node, after these.
  System(std::size_t caches, const Rules& rules) : rules_(&rules), sites_(caches + 1) {}

  [[nodiscard]] std::size_t caches() const { return sites_.size() - 1; }

  /// An eviction is tried wherever there is a copy; the line decides whether it happens.
  [[nodiscard]] std::vector<Step> possible_steps() const {
    std::vector<Step> steps;
    for (std::size_t cache = 0; cache < sites_.size(); ++cache) {
      const Site& site = sites_[cache];
      if (!site.to_cache.empty()) steps.push_back({Step::Kind::DeliverToCache, cache});
      if (directory_can_read(site)) steps.push_back({Step::Kind::DeliverToDirectory, cache});
      if (site.machines.line.copy()) steps.push_back({Step::Kind::Evict, cache});
      if (site.unanswered.size() == rules_->most_open_requests ||
          (cache == caches() && !rules_->home_makes_requests))
        continue;
      for (const Effect effect : kEffects) {
        steps.push_back({Step::Kind::Submit, cache, effect});
        if (rules_->has_offers && is_offered(effect) && site.state.is_blank())
          steps.push_back({Step::Kind::Offer, cache, effect});
      }
    }
    return steps;
  }

  void take(const Step& step) {
    Site& site = sites_[step.cache];
    const bool is_at_home = step.kind == Step::Kind::DeliverToDirectory;
    Host host{*this, is_at_home ? caches() : step.cache, step.kind == Step::Kind::Offer};
    Station<Machines, Host> station(host);
    switch (step.kind) {
      case Step::Kind::Submit:
      case Step::Kind::Offer:
        station.submit(Request(site.unanswered.emplace_back(Request{step.effect, ++last_value_})));
        break;
      case Step::Kind::Evict: station.evict(); break;
      case Step::Kind::DeliverToCache: station.receive(host.home(), pop(site.to_cache).message); break;
      case Step::Kind::DeliverToDirectory:
        if (const Letter letter = pop(site.to_directory); letter.is_offer) {
          station.receive_offer(static_cast<CacheId>(step.cache),
                                Offer{site.unanswered.front(), static_cast<CacheId>(step.cache)});
        } else {
          station.receive(static_cast<CacheId>(step.cache), letter.message);
        }
    }
    show_unpacked(host);
    check_single_writer();
    check_if_quiet();
  }

  /// Breaks the protocol's assumption that channels keep their order, to show that the checks can fail.
  void overtake(std::size_t cache) {
    if (Channel& channel = sites_[cache].to_cache; channel.size() >= 2) std::swap(channel[0], channel[1]);
  }

  /// The whole state, with the caches taken in the given order and the values numbered as they are met.
  void spell(std::span<const std::size_t> order, std::string& text) const {
    Speller speller{order, text};
    speller.value(central_);
    for (const std::size_t cache : order) spell_site(sites_[cache], speller);
    spell_site(sites_.back(), speller);
    spell_directory(speller);
  }

 private:
  struct Letter {
    Message<int> message;
    bool is_offer = false;  ///< Of its sender's first unanswered request.
  };
  using Channel = boost::container::small_vector<Letter, 3>;

  struct Offer : Request {
    CacheId from;
  };

  struct Site {
    PackedState state;
    int value = 0;
    Request ticket{};
    Machines machines;  ///< While the state is packed, what it stands for, which only the checks look at.
    Channel to_cache;
    Channel to_directory;
    boost::container::small_vector<Request, 2> unanswered;  ///< The same as the line's queue.
    bool has_taken_effect = false;                          ///< The first of them has, and found `expected`.
    std::optional<int> expected;
  };

  struct Host {
    using Plain = int;
    using Value = int;
    using Ticket = Request;

    System& system;
    std::size_t node;
    bool wants_to_offer;
    Site& site = system.sites_[node];

    [[nodiscard]] CacheId self() const { return static_cast<CacheId>(node); }
    [[nodiscard]] CacheId home() const { return static_cast<CacheId>(system.caches()); }
    [[nodiscard]] Options options() const { return system.rules_->options; }
    [[nodiscard]] const full::Tables& tables() const { return system.rules_->tables; }
    static int hold(int value) { return value; }
    static int plain(int value) { return value; }
    static Request keep(const Request& request) { return request; }

    [[nodiscard]] PackedState& state() const { return site.state; }
    [[nodiscard]] int value() const { return site.value; }
    void set_value(int value) const { site.value = value; }
    void drop_value() const { site.value = 0; }
    [[nodiscard]] const Request& ticket() const { return site.ticket; }
    void set_ticket(Request ticket) const { site.ticket = ticket; }
    [[nodiscard]] Machines& machines() const { return site.machines; }
    [[nodiscard]] Machines& make_machines() const { return site.machines = {}; }
    void drop_machines() const { site.machines = {}; }

    void send(CacheId to, const Message<int>& message) const {
      require(to != self(), "a node sent itself a message");
      if (to == home()) return site.to_directory.push_back({message});
      Site& receiver = system.sites_[static_cast<std::size_t>(to)];
      if (is_reply(message.kind)) system.take_effect(receiver);
      receiver.to_cache.push_back({message});
    }
    [[nodiscard]] bool may_offer(const Request& /*request*/) const { return wants_to_offer; }
    void offer(const Request& /*request*/) const {
      site.to_directory.push_back({{Kind::GetExclusiveData}, true});
    }

    static int value_to_store(const Request& request, std::optional<int> old) {
      return request.effect == Effect::Insert ? old.value_or(request.value) : request.value;
    }
    void answer(const Offer& offer, std::optional<int> old) const { send(offer.from, {Kind::Applied, old}); }
    void answer(const Request& request, std::optional<int> old) const {
      require(old == conclude(request), "an answer differs from the central pool's");
    }
    void answer_present(const Request& request) const {
      require(request.effect == Effect::Put || request.effect == Effect::Remove, "the old value is lost");
      require(conclude(request).has_value(), "an answer differs from the central pool's");
    }
    [[nodiscard]] std::optional<int> conclude(const Request& request) const {
      require(request.value == site.unanswered.front().value, "a request overtook another on its key");
      if (!site.has_taken_effect) system.take_effect(site);
      site.has_taken_effect = false;
      pop(site.unanswered);
      return std::exchange(site.expected, std::nullopt);
    }
  };

  struct Speller {
    std::span<const std::size_t> order;
    std::string& text;
    boost::container::small_vector<int, 16> values;

    void number(auto item) { text.push_back(static_cast<char>(item)); }
    void cache(CacheId id) { number(std::ranges::find(order, static_cast<std::size_t>(id)) - order.begin()); }
    void value(std::optional<int> item) {
      if (!item) return number(-1);
      const auto place = std::ranges::find(values, *item) - values.begin();
      if (place == std::ssize(values)) values.push_back(*item);
      number(place);
    }
  };

  static void show_unpacked(Host& host) {
    const PackedState state = host.site.state;
    const int value = host.site.value;
    Station<Machines, Host>(host).unpack();
    host.site.state = state;
    host.site.value = value;
  }

  [[nodiscard]] const auto& directory() const { return sites_.back().machines.directory; }

  static void spell_site(const Site& site, Speller& speller) {
    speller.number(site.state.line);
    speller.number(site.machines.line.state());
    speller.value(site.machines.line.copy());
    speller.number(site.has_taken_effect);
    speller.value(site.expected);
    speller.number(site.unanswered.size());
    for (const Request& request : site.unanswered) {
      speller.number(request.effect);
      if (stores(request.effect, true)) speller.value(request.value);
    }
    for (const Channel* channel : {&site.to_cache, &site.to_directory}) {
      speller.number(channel->size());
      for (const auto& [message, is_offer] : *channel) {
        speller.number(2 * static_cast<int>(message.kind) + (message.handover || is_offer ? 1 : 0));
        speller.value(message.value);
      }
    }
  }

  void spell_directory(Speller& speller) const {
    speller.number(directory().state());
    if (!directory().is_invalid()) speller.cache(directory().owner());
    speller.number(directory().awaits_owner());
    const Sharing<int>& sharing = directory().sharing();
    for (const std::size_t cache : speller.order)
      speller.number(sharing.sharers.contains(static_cast<CacheId>(cache)));
    speller.number(sharing.sharers.contains(static_cast<CacheId>(caches())));
    speller.value(sharing.value);
    const auto spell_request = [&speller](DirectoryRequest request) {
      speller.cache(request.from);
      speller.number(request.kind);
    };
    if (directory().is_waiting()) spell_request(sharing.serving);
    std::ranges::for_each(sharing.queue, spell_request);
  }

  static void require(bool holds, const char* violation) {
    if (!holds) throw std::logic_error(violation);
  }

  static auto pop(auto& items) {
    const auto first = items.front();
    items.erase(items.begin());
    return first;
  }

  [[nodiscard]] bool directory_can_read(const Site& site) const {
    return !site.to_directory.empty() &&
           (rules_->busy_directory_reads_requests || !directory().is_waiting() ||
            !is_request(site.to_directory.front().message.kind));
  }

  void take_effect(Site& site) {
    require(!site.unanswered.empty() && !site.has_taken_effect, "a reply has no request");
    const Request& request = site.unanswered.front();
    site.has_taken_effect = true;
    site.expected = central_;
    if (request.effect == Effect::Read || (request.effect == Effect::Insert && central_)) return;
    central_ = stores(request.effect, central_.has_value()) ? std::optional(request.value) : std::nullopt;
  }

  [[nodiscard]] std::ptrdiff_t count(PackedState::Line state) const {
    return std::ranges::count(sites_, state, [](const Site& site) {
      return static_cast<PackedState::Line>(site.machines.line.state());
    });
  }
  [[nodiscard]] std::ptrdiff_t owners() const {
    return count(PackedState::kExclusive) + count(PackedState::kSharedOwned);
  }

  void check_single_writer() const {
    const auto readable =
        std::ranges::count_if(sites_, [](const Site& site) { return site.machines.line.hits(Effect::Read); });
    require(owners() <= 1, "two caches own the key");
    require(count(PackedState::kExclusive) == 0 || readable == 1,
            "a copy can be read beside an exclusive one");
    // A survey trusts this value.
    const Site& home = sites_.back();
    require(!home.state.has_value() || home.value == central_, "the value at the key's home is stale");
  }

  void check_if_quiet() const {
    if (std::ranges::any_of(
            sites_, [this](const Site& site) { return !site.to_cache.empty() || directory_can_read(site); }))
      return;
    for (const Site& site : sites_) {
      require(site.unanswered.empty(), "deadlock: a request will never be answered");
      require(!site.machines.line.copy() || site.machines.line.copy() == central_, "a copy is stale");
    }
    require(owners() == (central_ ? 1 : 0), "the value is lost");
    require(!directory().is_waiting() && directory().is_invalid() == !central_,
            "the directory is wrong about whether the key exists");
    require(central_ || std::ranges::all_of(sites_, [](const Site& site) { return site.state.is_blank(); }),
            "an absent key has left something behind");
  }

  const Rules* rules_;
  std::vector<Site> sites_;
  std::optional<int> central_;
  int last_value_ = 0;
};

}  // namespace kl1::coherence::testing
