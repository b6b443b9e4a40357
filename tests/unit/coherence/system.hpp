// Some caches and the directory of one key, joined by channels, beside the central pool that they must mimic.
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

#include "coherence/cache_line.hpp"
#include "coherence/directory_entry.hpp"
#include "coherence/full_cache_line.hpp"
#include "coherence/full_directory_entry.hpp"

namespace kl1::coherence::testing {

struct Request {
  Effect effect;
  int value;
};

struct Simplified {
  using Line = CacheLine<int, Request>;
  using Entry = DirectoryEntry<int>;
  static constexpr auto kExclusive = CacheState::Exclusive;
  static constexpr auto kSharedOwned = CacheState::SharedOwned;
};

struct Full {
  using Line = full::CacheLine<int, Request>;
  using Entry = full::DirectoryEntry<int>;
  static constexpr auto kExclusive = full::CacheState::E;
  static constexpr auto kSharedOwned = full::CacheState::SO;
};

struct Rules {
  Options options;
  full::Tables tables = full::kTables;
  std::size_t most_open_requests = 1;  ///< At each cache.
  bool busy_directory_reads_requests = true;
};

struct Step {
  enum class Kind : std::uint8_t { Submit, Evict, DeliverToCache, DeliverToDirectory };
  Kind kind;
  std::size_t cache;
  Effect effect = Effect::Read;
};

/// Any violation throws std::logic_error.
template <class Protocol>
class System {
 public:
  System(std::size_t caches, const Rules& rules) : rules_(&rules), sites_(caches) {}

  [[nodiscard]] std::size_t caches() const { return sites_.size(); }

  /// An eviction is tried wherever there is a copy; the line decides whether it happens.
  [[nodiscard]] std::vector<Step> possible_steps() const {
    std::vector<Step> steps;
    for (std::size_t cache = 0; cache < sites_.size(); ++cache) {
      const Site& site = sites_[cache];
      if (!site.to_cache.empty()) steps.push_back({Step::Kind::DeliverToCache, cache});
      if (directory_can_read(site)) steps.push_back({Step::Kind::DeliverToDirectory, cache});
      if (site.line.copy()) steps.push_back({Step::Kind::Evict, cache});
      if (site.unanswered.size() == rules_->most_open_requests) continue;
      for (const Effect effect : kEffects) steps.push_back({Step::Kind::Submit, cache, effect});
    }
    return steps;
  }

  void take(const Step& step) {
    Site& site = sites_[step.cache];
    CacheHost cache{*this, site};
    DirectoryHost directory{*this};
    switch (step.kind) {
      case Step::Kind::Submit:
        site.line.submit(site.unanswered.emplace_back(Request{step.effect, ++last_value_}), cache);
        break;
      case Step::Kind::Evict: site.line.evict(cache); break;
      case Step::Kind::DeliverToCache: site.line.receive(pop(site.to_cache), cache); break;
      case Step::Kind::DeliverToDirectory:
        directory_.receive(static_cast<CacheId>(step.cache), pop(site.to_directory), directory);
        break;
    }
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
    spell_directory(speller);
  }

 private:
  using Channel = boost::container::small_vector<Message<int>, 3>;

  struct Site {
    typename Protocol::Line line;
    Channel to_cache;
    Channel to_directory;
    boost::container::small_vector<Request, 2> unanswered;  ///< The same as the line's queue.
    bool has_taken_effect = false;                          ///< The first of them has, and found `expected`.
    std::optional<int> expected;
  };

  struct CacheHost {
    System& system;
    Site& site;

    [[nodiscard]] const full::Tables& tables() const { return system.rules_->tables; }
    void send(Message<int> message) const { site.to_directory.push_back(message); }
    static int value_to_store(const Request& request) { return request.value; }
    void answer(const Request& request, const std::optional<int>& old) const {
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

  struct DirectoryHost {
    System& system;

    [[nodiscard]] Options options() const { return system.rules_->options; }
    [[nodiscard]] const full::Tables& tables() const { return system.rules_->tables; }
    void send(CacheId to, Message<int> message) const {
      Site& site = system.sites_[static_cast<std::size_t>(to)];
      if (is_reply(message.kind)) system.take_effect(site);
      site.to_cache.push_back(message);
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

  static void spell_site(const Site& site, Speller& speller) {
    speller.number(site.line.state());
    speller.value(site.line.copy());
    speller.number(site.has_taken_effect);
    speller.value(site.expected);
    speller.number(site.unanswered.size());
    for (const Request& request : site.unanswered) {
      speller.number(request.effect);
      if (stores(request.effect, true)) speller.value(request.value);
    }
    for (const Channel* channel : {&site.to_cache, &site.to_directory}) {
      speller.number(channel->size());
      for (const Message<int>& message : *channel) {
        speller.number(2 * static_cast<int>(message.kind) + (message.handover ? 1 : 0));
        speller.value(message.value);
      }
    }
  }

  void spell_directory(Speller& speller) const {
    speller.number(directory_.state());
    if (!directory_.is_invalid()) speller.cache(directory_.owner());
    speller.number(directory_.awaits_owner());
    const Sharing<int>* const sharing = directory_.sharing();
    if (sharing == nullptr) return;
    for (const std::size_t cache : speller.order)
      speller.number(sharing->sharers.contains(static_cast<CacheId>(cache)));
    speller.value(sharing->value);
    const auto spell_request = [&speller](DirectoryRequest request) {
      speller.cache(request.from);
      speller.number(request.kind);
    };
    if (directory_.is_waiting()) spell_request(sharing->serving);
    sharing->queue.for_each(spell_request);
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
    return !site.to_directory.empty() && (rules_->busy_directory_reads_requests || !directory_.is_waiting() ||
                                          !is_request(site.to_directory.front().kind));
  }

  void take_effect(Site& site) {
    require(!site.unanswered.empty() && !site.has_taken_effect, "a reply has no request");
    const Request& request = site.unanswered.front();
    site.has_taken_effect = true;
    site.expected = central_;
    if (stores(request.effect, central_.has_value())) {
      central_ = request.value;
    } else if (request.effect != Effect::Read) {
      central_.reset();
    }
  }

  [[nodiscard]] std::ptrdiff_t count(auto state) const {
    return std::ranges::count(sites_, state, [](const Site& site) { return site.line.state(); });
  }

  void check_single_writer() const {
    const std::ptrdiff_t exclusive = count(Protocol::kExclusive);
    const auto readable =
        std::ranges::count_if(sites_, [](const Site& site) { return site.line.hits(Effect::Read); });
    require(exclusive + count(Protocol::kSharedOwned) <= 1, "two caches own the key");
    require(exclusive == 0 || readable == 1, "a copy can be read beside an exclusive one");
  }

  void check_if_quiet() const {
    if (std::ranges::any_of(
            sites_, [this](const Site& site) { return !site.to_cache.empty() || directory_can_read(site); }))
      return;
    for (const Site& site : sites_) {
      require(site.unanswered.empty(), "deadlock: a request will never be answered");
      require(!site.line.copy() || site.line.copy() == central_, "a copy is stale");
    }
    require(count(Protocol::kExclusive) + count(Protocol::kSharedOwned) == (central_ ? 1 : 0),
            "the value is lost");
    require(!directory_.is_waiting() && directory_.is_invalid() == !central_,
            "the directory is wrong about whether the key exists");
    require(central_ || directory_.sharing() == nullptr, "an absent key has left something in the directory");
  }

  const Rules* rules_;
  std::vector<Site> sites_;
  typename Protocol::Entry directory_;
  std::optional<int> central_;
  int last_value_ = 0;
};

}  // namespace kl1::coherence::testing
