// A node's cache and directory of one pool, in one table, under either protocol. This finds a key's entry,
// lends it to a coherence::Station for one event, and evicts.
#include <list>

#include "coherence/station.hpp"
#include "data/common/held_term.hpp"
#include "data/pool/entry_table.hpp"
#include "data/pool/site.hpp"

namespace kl1::pool {
namespace {

using coherence::CacheId;
using coherence::PackedState;

struct Cell {
  PackedState state;
  LooseWord word;  ///< As the state says: a held value, a ticket, or the slot of the machines.
};

using CellEntry = EntryTable<Cell>::Entry;

/// A write that another node has offered to this one.
struct Offer {
  NodeId from;
  Verb verb;
  coherence::Effect effect;
  Term value;

  [[nodiscard]] Term operand() const { return value; }
};

/// A deletion has no operand.
Term operand_sent(const Request& request) {
  return coherence::stores(request.effect, true) ? request.operand() : Term();
}

template <class Machines>
class CachedLayout final : public Layout {
 public:
  explicit CachedLayout(Site& site)
      : site_(site), node_(site.node()), terms_(site.terms()), open_(site.dispatcher().open_requests()) {}

  void serve(std::span<const Request> requests) override {
    for_each_prefetched(table_, &terms_, requests, [this](const Request& request, CellEntry& entry) {
      handle(entry, request.key, std::nullopt, [&request](Station station) { station.submit(request); });
    });
  }

  void receive(NodeId from, std::span<const Record> records) override {
    for_each_prefetched(table_, &terms_, records, [this, from](const Record& record, CellEntry& entry) {
      const auto kind = static_cast<coherence::Kind>(record.kind);
      const coherence::Effect effect = traits_of(record.verb).effect;
      const bool is_offer = record.kind == kAsk && Machines::kIsSimplified && coherence::is_offered(effect);
      const bool has_value = record.value.has_value();
      if (!record.has_key || !(is_offer ? has_value : record.kind < kAsk && coherence::fits(kind, has_value)))
        wire::malformed();
      const NodeId home = is_offer || coherence::is_for_directory(kind) ? node_.id() : from;
      handle(entry, record.key, home, [&](Station station) {
        if (is_offer)
          return station.receive_offer(static_cast<CacheId>(from),
                                       Offer{from, record.verb, effect, *record.value});
        station.receive(static_cast<CacheId>(from), {kind, record.value, record.handover});
      });
    });
  }

  std::size_t survey(Verb verb, std::vector<Finding>& findings) override {
    std::size_t counted = 0;
    table_.for_each([&](const CellEntry& entry) {
      if (!is_listed(entry.payload)) return;
      // Being listed proves nothing, since the owner's notice that it has deleted the key may be on its way.
      if (verb == Verb::GetAll || !entry.payload.state.has_value()) return findings.push_back({entry.key()});
      if (verb == Verb::Empty) return static_cast<void>(++counted);
      findings.push_back({entry.key(), terms_.get(entry.payload.word.template as<Held>()).deref()});
    });
    return counted;
  }

  [[nodiscard]] bool is_nearly_full(std::size_t share) const override { return table_.is_nearly_full(share); }
  void grow() override { table_.grow(); }

  [[nodiscard]] std::size_t entries() override {
    std::size_t count = 0;
    table_.for_each([&](const CellEntry& entry) {
      count += (has_line(entry.payload) ? 1 : 0) + (is_listed(entry.payload) ? 1 : 0);
    });
    return count;
  }
  [[nodiscard]] std::size_t bytes() const override { return table_.bytes(); }

 private:
  /// What a station acts through, for one event on one key.
  class Host {
   public:
    using Plain = Term;
    using Value = HeldTerm;
    using Ticket = pool::Ticket;

    Host(CachedLayout& layout, const KeyView& key, Cell& cell, std::optional<NodeId> home)
        : layout_(layout), site_(layout.site_), key_(key), cell_(cell), home_(home) {}

    [[nodiscard]] CacheId self() const { return static_cast<CacheId>(layout_.node_.id()); }
    [[gnu::always_inline]] CacheId home() {
      if (!home_) home_ = site_.home_of(key_);
      return static_cast<CacheId>(*home_);
    }
    [[nodiscard]] coherence::Options options() const { return site_.design().simplified; }
    static const coherence::full::Tables& tables() { return coherence::full::kTables; }

    HeldTerm hold(Term value) { return {layout_.terms_, value}; }
    static Term plain(const HeldTerm& value) { return value.get(); }
    [[gnu::always_inline]] Ticket keep(const Request& request) { return layout_.open_.keep(request); }

    PackedState& state() { return cell_.state; }
    [[gnu::always_inline]] Term value() { return layout_.terms_.get(cell_.word.as<Held>()).deref(); }
    [[gnu::always_inline]] void set_value(Term value) { cell_.word.set(layout_.terms_.hold(value)); }
    [[gnu::always_inline]] void drop_value() {
      Held held = cell_.word.as<Held>();
      layout_.terms_.take(held);
    }

    [[nodiscard]] Ticket ticket() const { return cell_.word.as<Ticket>(); }
    void set_ticket(Ticket ticket) { cell_.word.set(ticket); }

    Machines& machines() { return layout_.machines_[slot()]; }
    Machines& make_machines() {
      cell_.word.set(layout_.machines_.add());
      return machines();
    }
    void drop_machines() { layout_.machines_.remove(slot()); }

    [[gnu::always_inline]] void send(CacheId to, const coherence::Message<Term>& message) {
      site_.send(static_cast<NodeId>(to), {.kind = static_cast<std::uint8_t>(message.kind),
                                           .handover = message.handover,
                                           .has_key = true,
                                           .key = key_,
                                           .value = message.value});
    }
    /// A larger value may never be wanted anywhere else, so it stays with its writer.
    bool may_offer(const Request& request) {
      return site_.design().stores_at_home && (is_update(request.verb) || operand_sent(request).is_atomic());
    }
    void offer(const Request& request) {
      site_.send(
          static_cast<NodeId>(home()),
          {.kind = kAsk, .verb = request.verb, .has_key = true, .key = key_, .value = operand_sent(request)});
    }

    [[gnu::always_inline]] void answer(const Request& request, MaybeTerm old) {
      request.client->answer(request.verb, key_, request.term, old);
    }
    [[gnu::always_inline]] void answer(Ticket ticket, MaybeTerm old) {
      layout_.open_.answer(ticket, key_, old);
    }
    void answer(const Offer& offer, MaybeTerm old) {
      if (old && !needs_old_value(offer.verb, *old)) old = Term();
      send(static_cast<CacheId>(offer.from), {coherence::Kind::Applied, old});
    }
    void answer_present(Ticket ticket) { answer(ticket, Term()); }
    Term value_to_store(const auto& request, MaybeTerm old) {
      return value_after(layout_.node_, request.verb, key_, request.operand(), old);
    }
    Term value_to_store(Ticket ticket, MaybeTerm old) {
      return value_after(layout_.node_, ticket.verb, key_, layout_.open_.operand(ticket), old);
    }

   private:
    [[nodiscard]] std::size_t slot() const { return cell_.word.as<std::size_t>(); }

    CachedLayout& layout_;
    Site& site_;
    const KeyView& key_;
    Cell& cell_;
    std::optional<NodeId> home_;
  };

  using Station = coherence::Station<Machines, Host>;

  Machines* machines_of(const Cell& cell) {
    return cell.state.line == PackedState::kUnpacked ? &machines_[cell.word.as<std::size_t>()] : nullptr;
  }
  bool has_line(const Cell& cell) {
    const Machines* const machines = machines_of(cell);
    return machines != nullptr ? !machines->line.is_invalid() : cell.state.line != PackedState::kInvalid;
  }
  bool has_copy(const Cell& cell) {
    const Machines* const machines = machines_of(cell);
    return machines != nullptr ? machines->line.copy().has_value() : cell.state.has_copy();
  }
  bool may_be_evicted(const Cell& cell) {
    const Machines* const machines = machines_of(cell);
    return machines != nullptr ? machines->line.may_be_evicted()
                               : cell.state.line == PackedState::kSharedUnowned;
  }
  bool is_listed(const Cell& cell) {
    const Machines* const machines = machines_of(cell);
    return machines != nullptr ? !machines->directory.is_invalid() : cell.state.is_listed != 0;
  }

  /// Runs an event, and then keeps the cache within its capacity.
  [[gnu::always_inline]] void handle(CellEntry& entry, const KeyView& key, std::optional<NodeId> home,
                                     const auto& event) {
    const bool is_bounded = site_.capacity() != kInfinite;
    if (is_bounded) [[unlikely]]
      begin_bounded(entry);
    run(entry, key, home, event);
    if (is_bounded) [[unlikely]]
      end_bounded(key);
  }

  /// A vacant entry's cell is blank, and is put in the table only if the event leaves something in it.
  [[gnu::always_inline]] void run(CellEntry& entry, const KeyView& key, std::optional<NodeId> home,
                                  const auto& event) {
    Host host(*this, key, entry.payload, home);
    event(Station(host));
    const bool is_blank = entry.payload.state.is_blank();
    if (entry.is_vacant() == is_blank) return;
    if (is_blank) return table_.erase(entry);
    table_.insert(entry, key, entry.payload);
  }

  [[gnu::noinline]] void begin_bounded(const CellEntry& entry) {
    // A site learns its capacity when it is opened, and may have copies by then, as the home of offered keys.
    if (!copies_) {
      copies_ = 0;
      table_.for_each([this](const CellEntry& each) { *copies_ += has_copy(each.payload) ? 1 : 0; });
    }
    *copies_ -= has_copy(entry.payload) ? 1 : 0;
  }

  [[gnu::noinline]] void end_bounded(const KeyView& key) {
    count_copy(key);
    while (*copies_ > site_.capacity() && !unowned_.empty()) {
      const Key oldest{KeyView(unowned_.front())};
      --*copies_;
      run(table_.find(oldest), oldest, std::nullopt, [](Station station) { station.evict(); });
      ++site_.counts().evictions;
      count_copy(oldest);
    }
  }

  /// Counts a key's copy, if it has one, and brings its place in the order of eviction up to date.
  void count_copy(const KeyView& key) {
    const Cell& cell = table_.find(key).payload;
    *copies_ += has_copy(cell) ? 1 : 0;
    const auto place = places_.find(key);
    if (may_be_evicted(cell) == (place != places_.end())) return;
    if (place == places_.end())
      return static_cast<void>(places_.try_emplace(Key(key), unowned_.emplace(unowned_.end(), key)));
    unowned_.erase(place->second);
    places_.erase(place);
  }

  Site& site_;
  Node& node_;
  TermStore& terms_;
  OpenRequests& open_;
  EntryTable<Cell> table_;
  Slots<Machines> machines_;

  // These are kept only if there is a capacity.
  std::optional<std::size_t> copies_;
  std::list<Key> unowned_;  ///< Oldest first.
  KeyMap<std::list<Key>::iterator> places_;
};

}  // namespace

std::unique_ptr<Layout> make_cached_layout(Site& site) {
  if (site.design().has_full_protocol)
    return std::make_unique<CachedLayout<coherence::FullMachines<HeldTerm, Ticket>>>(site);
  return std::make_unique<CachedLayout<coherence::SimplifiedMachines<HeldTerm, Ticket>>>(site);
}

}  // namespace kl1::pool
