// The hashed and centralized layouts, and any pool of a node that is alone. A request goes to its key's home,
// and a reply comes back. Records between two nodes keep their order, so a reply need not name its request.
#include "data/pool/entry_table.hpp"
#include "data/pool/site.hpp"

namespace kl1::pool {
namespace {

using Entry = EntryTable<OneWord>::Entry;

class PartitionedLayout final : public Layout {
 public:
  explicit PartitionedLayout(Site& site)
      : site_(site), node_(site.node()), terms_(site.terms()), open_(site.dispatcher().open_requests()) {}

  void serve(std::span<const Request> requests) override {
    if (node_.node_count() > 1) {
      return for_each_prefetched(
          table_, &terms_, forward_remote(requests),
          [this](const Request* request, Entry& entry) { serve_here(*request, entry); });
    }
    RepeatedWork* const watch = site_.dispatcher().repeated_work();
    for_each_prefetched(table_, &terms_, requests, [this, watch](const Request& request, Entry& entry) {
      const bool was_present = serve_here(request, entry);
      if (watch != nullptr) watch->observe(request, was_present);
    });
  }

  void receive(NodeId from, std::span<const Record> records) override {
    while (!records.empty()) {
      for (; !records.empty() && records.front().kind != kAsk; records = records.subspan(1))
        take_reply(from, records.front());
      const auto asks = static_cast<std::size_t>(
          std::ranges::find_if(records, [](const Record& next) { return next.kind != kAsk; }) -
          records.begin());
      for_each_prefetched(table_, &terms_, records.first(asks),
                          [this, from](const Record& ask, Entry& entry) { reply_to(from, ask, entry); });
      records = records.subspan(asks);
    }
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
  /// Sends the requests whose home is elsewhere, and gives the others.
  std::span<const Request*> forward_remote(std::span<const Request> requests) {
    // A key's home cannot be predicted, so the requests are parted without a branch.
    local_.resize(std::max(local_.size(), requests.size()));
    remote_.resize(local_.size());
    const NodeId self = node_.id();
    std::size_t local_count = 0;
    std::size_t remote_count = 0;
    for (const Request& request : requests) {
      const NodeId home = site_.home_of(request.key);
      local_[local_count] = remote_[remote_count].first = &request;
      remote_[remote_count].second = home;
      local_count += home == self ? 1 : 0;
      remote_count += home == self ? 0 : 1;
    }
    for (const auto& [request, home] : std::span(remote_).first(remote_count)) {
      open_.push(home, *request);
      site_.send(home, {.kind = kAsk,
                        .verb = request->verb,
                        .has_key = true,
                        .key = request->key,
                        .value = coherence::stores(request->effect, true) ? MaybeTerm(request->operand())
                                                                          : std::nullopt});
    }
    return std::span(local_).first(local_count);
  }

  /// Whether the key was present.
  [[gnu::always_inline]] bool serve_here(const Request& request, Entry& entry) {
    const MaybeTerm old = perform(request.verb, request.key, entry, [&request] { return request.operand(); });
    request.client->answer(request.verb, request.key, request.term, old);
    return old.has_value();
  }

  [[gnu::always_inline]] void reply_to(NodeId client, const Record& ask, Entry& entry) {
    const MaybeTerm old = perform(ask.verb, ask.key, entry, [&ask] { return ask.value.value_or(Term()); });
    const std::uint8_t kind = old ? kPresent : kAbsent;
    if (!old || !needs_old_value(ask.verb, *old)) return site_.send(client, {.kind = kind});
    site_.send(client, {.kind = kind, .has_key = is_update(ask.verb), .key = ask.key, .value = old});
  }

  [[gnu::always_inline]] void take_reply(NodeId from, const Record& reply) {
    if (reply.kind < kAbsent) wire::malformed();
    open_.answer_oldest(from, reply.key,
                        reply.kind == kPresent ? MaybeTerm(reply.value.value_or(Term())) : std::nullopt);
  }

  /// Gives the old value.
  [[gnu::always_inline]] MaybeTerm perform(Verb verb, const KeyView& key, Entry& entry, const auto& operand) {
    const coherence::Effect effect = traits_of(verb).effect;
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
  OpenRequests& open_;
  EntryTable<OneWord> table_;
  // Kept between calls for their memory.
  std::vector<const Request*> local_;
  std::vector<std::pair<const Request*, NodeId>> remote_;
};

}  // namespace

std::unique_ptr<Layout> make_partitioned_layout(Site& site) {
  return std::make_unique<PartitionedLayout>(site);
}

}  // namespace kl1::pool
