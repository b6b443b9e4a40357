// Some caches and the directory of one key, joined by channels, beside the central pool that they must mimic.
//
// A hit takes effect on the central pool at once, and a miss when the directory sends its reply. Both moments
// lie between the request and its answer, so if every answer agrees the run is linearizable.
#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <vector>

#include "coherence/cache_line.hpp"
#include "coherence/directory_entry.hpp"

namespace kl1::coherence::testing {

struct Request {
  Effect effect;
  int value;
  auto operator<=>(const Request&) const = default;
};

struct Step {
  enum class Kind : std::uint8_t { Submit, Evict, DeliverToCache, DeliverToDirectory };
  Kind kind;
  std::size_t cache;
  Effect effect = Effect::Read;
};

/// Any violation throws std::logic_error.
class System {
 public:
  System(std::size_t caches, int requests_each) : sites_(caches, Site{.requests_left = requests_each}) {}

  [[nodiscard]] std::vector<Step> possible_steps() const {
    constexpr std::size_t kMaxUnanswered = 2;
    std::vector<Step> steps;
    for (std::size_t cache = 0; cache < sites_.size(); ++cache) {
      const Site& site = sites_[cache];
      if (!site.to_cache.empty()) steps.push_back({Step::Kind::DeliverToCache, cache});
      if (!site.to_directory.empty()) steps.push_back({Step::Kind::DeliverToDirectory, cache});
      if (site.line.state() == CacheState::SharedUnowned) steps.push_back({Step::Kind::Evict, cache});
      if (site.requests_left == 0 || site.unanswered.size() == kMaxUnanswered) continue;
      for (const Effect effect : {Effect::Read, Effect::Store, Effect::StoreIfPresent, Effect::Delete}) {
        steps.push_back({Step::Kind::Submit, cache, effect});
      }
    }
    return steps;
  }

  void take(const Step& step, Options options) {
    Site& site = sites_[step.cache];
    CacheHost cache{*this, site};
    DirectoryHost directory{*this, options};
    switch (step.kind) {
      case Step::Kind::Submit: {
        const int fresh_value =
            site.requests_left-- * static_cast<int>(sites_.size()) + static_cast<int>(step.cache);
        site.line.submit(site.unanswered.emplace_back(Request{step.effect, fresh_value}), cache);
        break;
      }
      case Step::Kind::Evict: require(site.line.evict(), "an unowned copy could not be evicted"); break;
      case Step::Kind::DeliverToCache: site.line.receive(pop(site.to_cache), cache); break;
      case Step::Kind::DeliverToDirectory:
        directory_.receive(static_cast<CacheId>(step.cache), pop(site.to_directory), directory);
        break;
    }
    check_single_writer();
    check_if_quiet();
  }

  /// Breaks the protocol's assumption that channels keep their order, to show that the checks can fail.
  bool overtake(std::size_t cache) {
    std::vector<Message<int>>& channel = sites_[cache].to_cache;
    if (channel.size() < 2) return false;
    std::swap(channel[0], channel[1]);
    return true;
  }

  auto operator<=>(const System&) const = default;

 private:
  struct Site {
    CacheLine<int, Request> line;
    std::vector<Message<int>> to_cache;
    std::vector<Message<int>> to_directory;
    std::vector<Request> unanswered;
    bool has_taken_effect = false;  ///< The first unanswered request has, and found `expected`.
    std::optional<int> expected;
    int requests_left = 0;
    auto operator<=>(const Site&) const = default;
  };

  struct CacheHost {
    System& system;
    Site& site;

    void send(Message<int> message) const { site.to_directory.push_back(message); }
    static int value_to_store(const Request& request) { return request.value; }
    void answer(const Request& request, const std::optional<int>& old) const {
      require(request == site.unanswered.front(), "a request overtook another on its key");
      if (!site.has_taken_effect) system.take_effect(site);
      require(old == site.expected, "an answer differs from the central pool's");
      site.has_taken_effect = false;
      site.expected.reset();
      pop(site.unanswered);
    }
  };

  struct DirectoryHost {
    System& system;
    Options chosen;

    [[nodiscard]] Options options() const { return chosen; }
    void send(CacheId to, Message<int> message) const {
      Site& site = system.sites_[static_cast<std::size_t>(to)];
      if (message.kind >= Kind::DataFound) system.take_effect(site);
      site.to_cache.push_back(message);
    }
  };

  static void require(bool holds, const char* violation) {
    if (!holds) throw std::logic_error(violation);
  }

  template <class Item>
  static Item pop(std::vector<Item>& items) {
    const Item first = items.front();
    items.erase(items.begin());
    return first;
  }

  void take_effect(Site& site) {
    require(!site.unanswered.empty() && !site.has_taken_effect, "a reply has no request");
    const Request& request = site.unanswered.front();
    site.has_taken_effect = true;
    site.expected = central_;
    if (request.effect == Effect::Delete) central_.reset();
    if (request.effect == Effect::Store || (request.effect == Effect::StoreIfPresent && central_)) {
      central_ = request.value;
    }
  }

  [[nodiscard]] int count(CacheState state) const {
    int total = 0;
    for (const Site& site : sites_) total += site.line.state() == state ? 1 : 0;
    return total;
  }

  void check_single_writer() const {
    const int exclusive = count(CacheState::Exclusive);
    require(exclusive + count(CacheState::SharedOwned) <= 1, "two caches own the key");
    require(exclusive == 0 || count(CacheState::SharedUnowned) == 0, "a copy exists beside an exclusive one");
  }

  void check_if_quiet() const {
    for (const Site& site : sites_) {
      if (!site.to_cache.empty() || !site.to_directory.empty()) return;
    }
    for (const Site& site : sites_) {
      require(site.unanswered.empty(), "a request will never be answered");
      require(!site.line.copy() || site.line.copy() == central_, "a copy is stale");
    }
    const int owners = count(CacheState::Exclusive) + count(CacheState::SharedOwned);
    require(owners == (central_ ? 1 : 0), "the value has no owner");
    require(directory_.state() == (central_ ? DirectoryState::Valid : DirectoryState::Invalid),
            "the directory is wrong about whether the key exists");
  }

  std::vector<Site> sites_;
  DirectoryEntry<int> directory_;
  std::optional<int> central_;
};

}  // namespace kl1::coherence::testing
