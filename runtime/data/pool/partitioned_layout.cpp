// The hashed and centralized layouts, and any pool of a node that is alone. A request goes to its key's home,
// and a reply comes back. Records between two nodes keep their order, so a reply need not name its request.
#include <deque>

#include "data/pool/entry_table.hpp"
#include "data/pool/site.hpp"

namespace kl1::pool {
namespace {

class PartitionedLayout final : public Layout {
 public:
  explicit PartitionedLayout(Site& site)
      : site_(site), node_(site.node()), terms_(site.terms()), open_(node_.node_count()) {}

  void serve(std::span<Request> requests) override {
    if (node_.node_count() > 1) requests = requests.first(forward_remote(requests));
    RepeatedWork* const watch = site_.dispatcher().repeated_work();
    for_each_prefetched(table_, &terms_, requests, [&](const Request& request, std::uint64_t hash) {
      const MaybeTerm old =
          perform(request.verb, request.key, hash, [&request] { return request.operand(); });
      if (watch != nullptr) watch->observe(request, hash, old.has_value());
      request.client->answer(request.verb, request.key, request.term, old);
    });
  }

  void receive(NodeId from, std::span<const Record> records) override {
    for_each_prefetched(table_, &terms_, records, [&](const Record& record, std::uint64_t hash) {
      if (record.kind != kAsk) return take_reply(from, record);
      const MaybeTerm old =
          perform(record.verb, record.key, hash, [&record] { return record.value.value_or(Term()); });
      const bool shows = old && needs_old_value(record.verb, *old);
      site_.send(from, {.kind = old ? kPresent : kAbsent,
                        .has_key = shows && is_update(record.verb),
                        .key = record.key,
                        .value = shows ? old : std::nullopt});
    });
  }

  std::size_t survey(Verb verb, std::vector<Finding>& findings) override {
    if (verb == Verb::Empty) return table_.size();
    findings.reserve(table_.size());
    table_.for_each([&](const Entry& entry) {
      findings.push_back({entry.key(), terms_.get(entry.payload.word.as<Held>()).deref()});
    });
    return 0;
  }

  void delete_found() override {
    table_.for_each([this](const Entry& entry) { release(entry); });
    table_.clear();
  }

  [[nodiscard]] bool is_nearly_full(std::size_t share) const override { return table_.is_nearly_full(share); }
  void grow() override { table_.grow(); }

  [[nodiscard]] std::size_t entries() override { return table_.size(); }
  [[nodiscard]] std::size_t bytes() const override { return table_.bytes(); }

 private:
  using Entry = EntryTable<OneWord>::Entry;

  /// Sends the requests whose home is elsewhere, moves the others to the front, and counts those.
  std::size_t forward_remote(std::span<Request> requests) {
    // A key's home cannot be predicted, so the requests are parted without a branch.
    remote_.resize(std::max(remote_.size(), requests.size()));
    std::size_t local_count = 0;
    std::size_t remote_count = 0;
    for (const Request& next : requests) {
      const Request request = next;
      const NodeId home = site_.home_of(request.key);
      requests[local_count] = request;
      remote_[remote_count] = {request, home};
      local_count += home == node_.id() ? 1 : 0;
      remote_count += home == node_.id() ? 0 : 1;
    }
    for (const auto& [request, home] : std::span(remote_).first(remote_count)) {
      std::unique_ptr<std::deque<OpenRequest>>& open = open_[static_cast<std::size_t>(home)];
      if (!open) open = std::make_unique<std::deque<OpenRequest>>();
      open->push_back(site_.keep(request));
      site_.send(home, {.kind = kAsk,
                        .verb = request.verb,
                        .has_key = true,
                        .key = request.key,
                        .value = coherence::stores(request.effect, true) ? MaybeTerm(request.operand())
                                                                         : std::nullopt});
    }
    return local_count;
  }

  void take_reply(NodeId from, const Record& reply) {
    std::deque<OpenRequest>* const open = open_[static_cast<std::size_t>(from)].get();
    if (reply.kind < kAbsent || open == nullptr || open->empty()) wire::malformed();
    site_.answer(open->front(), reply.key,
                 reply.kind == kPresent ? MaybeTerm(reply.value.value_or(Term())) : std::nullopt);
    open->pop_front();
  }

  /// Gives the old value.
  [[gnu::always_inline]] MaybeTerm perform(Verb verb, const KeyView& key, std::uint64_t hash,
                                           const auto& operand) {
    const coherence::Effect effect = traits_of(verb).effect;
    Entry& entry = table_.find(key, hash);
    if (entry.is_vacant()) {
      if (coherence::stores(effect, false)) table_.insert(entry, key, hold(operand()));
      return std::nullopt;
    }
    if (coherence::leaves_value(effect)) return terms_.get(entry.payload.word.as<Held>()).deref();
    const Term old = release(entry).deref();
    if (coherence::stores(effect, true)) {
      entry.payload = hold(value_after(node_, verb, key, operand(), old));
    } else {
      table_.erase(entry);
    }
    return old;
  }

  OneWord hold(Term value) { return {LooseWord(terms_.hold(value))}; }
  Term release(const Entry& entry) {
    Held held = entry.payload.word.as<Held>();
    return terms_.take(held);
  }

  Site& site_;
  Node& node_;
  TermStore& terms_;
  EntryTable<OneWord> table_;
  std::vector<std::unique_ptr<std::deque<OpenRequest>>> open_;  ///< By home, oldest first.
  std::vector<std::pair<Request, NodeId>> remote_;              ///< Kept between calls for its memory.
};

}  // namespace

std::unique_ptr<Layout> make_partitioned_layout(Site& site) {
  return std::make_unique<PartitionedLayout>(site);
}

}  // namespace kl1::pool
