#include "launch/run/summary.hpp"

#include <algorithm>

#include <utility>

#include "core/scheduler/inspector.hpp"
#include "data/pool/site.hpp"
#include "network/lifetimes.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

Word to_word(std::chrono::nanoseconds time) { return static_cast<Word>(time.count()); }
std::chrono::nanoseconds to_time(Word word) {
  return std::chrono::nanoseconds(static_cast<std::int64_t>(word));
}

}  // namespace

NodeStats NodeStats::of(Node& node) {
  NodeStats stats{.reductions = node.reductions,
                  .suspensions = Inspector(node).suspensions(),
                  .collections = node.heap().collections(),
                  .heap_bytes = node.heap().peak_words() * abi::kWordBytes,
                  .parts = node.service<Lifetimes>().size(),
                  .idle_nanoseconds = to_word(Inspector(node).idle_time())};
  node.service<Lifetimes>().for_each<pool::Site>([&stats](pool::Site& site) {
    --stats.parts;
    ++stats.pools;
    if (site.node().options().stats != StatsFormat::None) stats.pool_entries += site.layout().entries();
  });
  if (node.node_count() == 1) return stats;
  auto& network = node.service<Network>();
  stats.pool_batches = node.service<pool::Dispatcher>().post().batches_sent();
  stats.bytes = network.counts().bytes;
  stats.goals_taken = network.goals_taken();
  stats.exports = network.variables().exports().size();
  stats.messages = network.counts().messages;
  return stats;
}

void Summary::add(Summary other) {
  if (other.early_end && (!early_end || other.early_end_time < early_end_time)) {
    early_end = std::move(other.early_end);
    early_end_time = other.early_end_time;
  }
  postmortem_time = std::max(postmortem_time, other.postmortem_time);
  stuck.add(std::move(other.stuck));
  records.add(other.records);
  std::ranges::move(other.nodes, std::back_inserter(nodes));
  duration = std::max(duration, other.duration);
}

Outcome Summary::outcome() const { return early_end ? *early_end : stuck.outcome(); }

std::vector<Word> Summary::to_words() const {
  std::vector<Word> words{to_word(duration), to_word(postmortem_time.value_or(std::chrono::nanoseconds())),
                          early_end ? 1U : 0U};
  if (early_end) {
    words.insert(words.end(), {to_word(early_end_time), static_cast<Word>(early_end->status)});
    wire::append_bytes(words, early_end->report);
    words.push_back(early_end->is_out_of_memory ? 1 : 0);
  }
  stuck.write(words);
  records.write(words);
  for (const NodeStats& node : nodes) {
    for (const auto counter : kNodeCounters) words.push_back(node.*counter);
    wire::append_message(words, node.messages);
  }
  return words;
}

Summary Summary::from_words(std::span<const Word> words) {
  wire::Reader reader(words);
  Summary summary{.duration = to_time(reader.word())};
  if (const Word time = reader.word(); time != 0) summary.postmortem_time = to_time(time);
  if (reader.word() != 0) {
    summary.early_end_time = to_time(reader.word());
    summary.early_end =
        Outcome{static_cast<int>(reader.word()), std::string(reader.bytes()), reader.word() != 0};
  }
  summary.stuck = debug::WaitGraph::read(reader);
  summary.records = debug::Records::read(reader);
  while (reader.remaining() > 0) {
    NodeStats& node = summary.nodes.emplace_back();
    for (const auto counter : kNodeCounters) node.*counter = reader.word();
    const std::span<const Word> messages = reader.message();
    node.messages.assign(messages.begin(), messages.end());
  }
  return summary;
}

}  // namespace kl1
