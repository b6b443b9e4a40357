#include "data/store/survey.hpp"

#include <bit>

#include "data/common/key_messages.hpp"

namespace kl1::store {
namespace {

double read_amount(IncomingMessage& message) {
  constexpr double kGreatest = 1e30;
  const auto amount = std::bit_cast<double>(message.word());
  if (!(amount >= 0 && amount < kGreatest)) wire::malformed();
  return amount;
}

void write_amount(OutgoingMessage& message, double amount) { message.word(std::bit_cast<Word>(amount)); }

}  // namespace

Survey Survey::read(IncomingMessage& message, std::size_t nodes) {
  const auto below = [&message](std::size_t end) {
    const Word number = message.word();
    if (number >= end) wire::malformed();
    return static_cast<placement::Site>(number);
  };
  Survey survey;
  survey.gap = read_amount(message);
  for (double& sum : survey.cost_sums_) sum = read_amount(message);
  for (double& count : survey.cost_counts_) count = read_amount(message);
  while (message.remaining() > 0) {
    Row& row = survey.rows_.emplace_back(Row{read_key(message), read_amount(message)});
    row.readers.resize(below(nodes + 1));
    for (placement::Reader& reader : row.readers) reader = {below(nodes), read_amount(message)};
    row.keepers.resize(below(nodes + 1));
    for (placement::Site& keeper : row.keepers) keeper = below(nodes);
  }
  return survey;
}

void Survey::write(OutgoingMessage& message) const {
  write_amount(message, gap);
  for (const double sum : cost_sums_) write_amount(message, sum);
  for (const double count : cost_counts_) write_amount(message, count);
  for (const Row& row : rows_) {
    write_key(message, row.key);
    write_amount(message, row.total_rate);
    message.word(row.readers.size());
    for (const auto& [site, rate] : row.readers) write_amount(message.word(site), rate);
    message.word(row.keepers.size());
    for (const placement::Site keeper : row.keepers) message.word(keeper);
  }
}

Survey::Row& Survey::row(const KeyView& key) {
  // The rows that came in a message are indexed only if that is needed.
  for (; indexed_ < rows_.size(); ++indexed_)
    places_.try_emplace(Key(KeyView(rows_[indexed_].key)), indexed_);
  const auto found = places_.find(key);
  return found != places_.end() ? rows_[found->second] : rows_.emplace_back(Row{Key(key)});
}

void Survey::sort() { std::ranges::sort(rows_, Rates::goes_before, &Row::key); }

void Survey::add(const TierCosts& costs) {
  for (std::size_t tier = 0; tier < kTiers; ++tier) {
    const double cost = costs.of(static_cast<Tier>(tier));
    cost_sums_[tier] += cost;
    cost_counts_[tier] += cost > 0 ? 1 : 0;
  }
}

placement::Costs Survey::costs() const {
  const auto mean = [this](Tier tier) {
    const auto index = static_cast<std::size_t>(tier);
    return cost_sums_[index] / std::max(cost_counts_[index], 1.0);
  };
  // A read tries the other nodes first, so the origin is never the cheaper, whatever the noise says.
  const double local = mean(Tier::Local);
  const double remote = std::max(mean(Tier::Remote), local + 1);
  return {local, remote, std::max(mean(Tier::Origin), remote + 1)};
}

}  // namespace kl1::store
