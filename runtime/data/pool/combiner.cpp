#include "data/pool/combiner.hpp"

#include "data/common/ordering.hpp"
#include "data/pool/site.hpp"

namespace kl1::pool {
namespace {

/// For all of a node's clients.
constexpr std::size_t kMostPendingKeys = std::size_t{1} << 19;

Verb verb_in(Word update) { return static_cast<Verb>(update & abi::kAtomicMask); }
Term operand_in(Word update) { return Term::from_bits(update & ~abi::kAtomicMask); }

/// A sum that would wrap is not merged, since the key's value may be a float, to which the terms do not wrap.
bool can_follow(Word earlier, const Request& request) {
  const std::int64_t sum = operand_in(earlier).as_integer() + request.term.as_integer();
  return verb_in(earlier) == request.verb &&
         (request.verb != Verb::Add || Term::integer(sum).as_integer() == sum);
}

}  // namespace

void Combiner::serve(Site& site, std::span<Request> requests) {
  while (!requests.empty()) {
    Client& client = *requests.front().client;
    const auto run = static_cast<std::size_t>(
        std::ranges::find_if(requests, [&client](const Request& next) { return next.client != &client; }) -
        requests.begin());
    serve_run(client, std::exchange(requests, requests.subspan(run)).first(run));
  }
  site.serve(passed_);
  passed_.clear();
  if (keys_ > kMostPendingKeys) flush_all();
}

void Combiner::serve_run(Client& client, std::span<Request> requests) {
  std::unique_ptr<PendingUpdates>& pending = client.pending_updates();
  const auto can_merge = [](const Request& request) {
    return is_update(request.verb) && request.term.is_integer();
  };
  if (!pending && std::ranges::any_of(requests, can_merge)) pending = std::make_unique<PendingUpdates>();
  if (!pending || pending->to_pass > 0) {
    if (pending) pending->to_pass -= std::min(pending->to_pass, requests.size());
    passed_.insert(passed_.end(), requests.begin(), requests.end());
    return;
  }
  EntryTable<OneWord>& table = pending->table;
  const std::size_t keys_before = table.size();
  std::size_t merged = 0;
  for_each_prefetched(
      table, nullptr, requests, [&](const Request& request, EntryTable<OneWord>::Entry& entry) {
        const auto verb = static_cast<Word>(request.verb);
        const bool is_merged = can_merge(request);
        const Word earlier = entry.payload.word.as<Word>();
        const OneWord update{LooseWord(request.term.bits() | verb)};
        if (entry.is_vacant()) {
          if (is_merged) table.insert(entry, request.key, update);
        } else if (is_merged && can_follow(earlier, request)) {
          entry.payload.word.set(update_integer(request.verb, operand_in(earlier), request.term).bits() |
                                 verb);
        } else {
          pass_on(client, request.key, earlier);
          entry.payload = update;
          if (!is_merged) table.erase(entry);
        }
        if (!is_merged) return passed_.push_back(request);
        ++merged;
      });
  pending->merged += merged;
  client.site().dispatcher().note_lookups(merged);
  keys_ = keys_ + table.size() - keys_before;
  if (table.size() == 0 || pending->position) return;
  pending->position = clients_.size();
  clients_.push_back(&client);
}

void Combiner::pass_on(Client& client, const KeyView& key, Word update) {
  passed_.push_back({key, operand_in(update), &client, verb_in(update), coherence::Effect::Update});
}

void Combiner::flush(Client& client) {
  if (!client.pending_updates() || !client.pending_updates()->position) return;
  const std::size_t position = *client.pending_updates()->position;
  clients_[position] = clients_.back();
  clients_[position]->pending_updates()->position = position;
  clients_.pop_back();
  empty_table(client);
}

void Combiner::trace(Tracer& tracer) {
  for (Client* const client : clients_) client->keep_alive(tracer);
}

void Combiner::flush_all() {
  for (Client* const client : std::exchange(clients_, {})) empty_table(*client);
}

void Combiner::empty_table(Client& client) {
  constexpr std::size_t kMostAtOnce = 256;
  constexpr std::size_t kPause = 16;
  PendingUpdates& pending = *client.pending_updates();
  Site& site = client.site();
  pending.table.for_each(
      [&](const auto& entry) { pass_on(client, entry.key(), entry.payload.word.template as<Word>()); });
  std::vector<Request> requests = std::exchange(passed_, {});
  // A table's order differs from run to run, and a simulation must not.
  if (site.node().options().simulation_seed) {
    const std::vector<Request> unordered = std::exchange(requests, {});
    for (const std::size_t index : order_by_placement(unordered)) requests.push_back(unordered[index]);
  }
  for (std::size_t first = 0; first < requests.size(); first += kMostAtOnce)
    site.serve(std::span(requests).subspan(first, std::min(kMostAtOnce, requests.size() - first)));

  if (2 * pending.merged < 3 * requests.size()) pending.to_pass = kPause * pending.merged;
  keys_ -= requests.size();
  pending.table.clear();
  pending.merged = 0;
  pending.position.reset();
}

}  // namespace kl1::pool
