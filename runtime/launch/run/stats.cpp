// The statistics as a table and as JSON. Every name in them is the runtime's own.
#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

#include "launch/run/summary.hpp"
#include "network/message.hpp"

namespace kl1 {
namespace {

using Row = std::vector<std::string>;
constexpr double kNanosecondsPerSecond = 1e9;

std::string fixed(double value, int decimals) {
  std::array<char, 64> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed, decimals).ptr};
}

std::string seconds(std::uint64_t nanoseconds) {
  return fixed(static_cast<double>(nanoseconds) / kNanosecondsPerSecond, 9);
}
std::string milliseconds(std::uint64_t nanoseconds) {
  return fixed(static_cast<double>(nanoseconds) / 1e6, 3);
}
std::uint64_t sum(const std::vector<std::uint64_t>& counts) {
  return std::reduce(counts.begin(), counts.end());
}

class StatsWriter {
 public:
  StatsWriter(const Summary& summary, const Program& program, const RunOptions& options)
      : summary_(summary), options_(options), kinds_(kMessageKindNames.begin(), kMessageKindNames.end()) {
    for (const Protocol* protocol : program.library().protocols()) kinds_.push_back(protocol->name);
    total_.messages.resize(kinds_.size());
    for (const NodeStats& node : summary.nodes) add_to_total(node);
  }

  [[nodiscard]] std::string json() const {
    const auto pool = static_cast<std::size_t>(std::ranges::find(kinds_, kPoolProtocolName) - kinds_.begin());
    Row fields{field(options_.simulation_seed ? "virtual_seconds" : "seconds", seconds(duration())),
               field("reductions", total_.reductions),
               field("messages", sum(total_.messages)),
               field("pool_messages", pool < kinds_.size() ? total_.messages[pool] : 0),
               field("pool_batches", total_.pool_batches),
               field("bytes", total_.bytes)};
    if (options_.simulation_seed) fields.insert(fields.begin(), field("seed", *options_.simulation_seed));
    Row nodes;
    for (const NodeStats& node : summary_.nodes) nodes.push_back(json_of(nodes.size(), node));
    fields.push_back(field("nodes", '[' + joined(nodes, ",") + ']'));
    return '{' + joined(fields, ",") + "}\n";
  }

  [[nodiscard]] std::string text() const {
    std::vector<Row> rows{{"node", "reductions", "suspensions", "collections", "heap (KB)", "messages",
                           "bytes", "taken", "exports", "idle (ms)"}};
    for (const NodeStats& node : summary_.nodes)
      rows.push_back(row_of(std::to_string(rows.size() - 1), node));
    if (summary_.nodes.size() > 1) rows.push_back(row_of("all", total_));
    std::string text = table(rows);
    if (sum(total_.messages) > 0) text += '\n' + table(message_rows());
    return text + time_line();
  }

  [[nodiscard]] std::string time_line() const {
    if (!options_.simulation_seed) return "time: " + milliseconds(duration()) + " ms\n";
    return "virtual time: " + milliseconds(duration()) + " ms (seed " +
           std::to_string(*options_.simulation_seed) + ")\n";
  }

 private:
  [[nodiscard]] std::uint64_t duration() const {
    return static_cast<std::uint64_t>(summary_.duration.count());
  }
  static std::uint64_t sent(const NodeStats& node, std::size_t kind) {
    return kind < node.messages.size() ? node.messages[kind] : 0;
  }

  void add_to_total(const NodeStats& node) {
    for (const auto counter : kNodeCounters) total_.*counter += node.*counter;
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) total_.messages[kind] += sent(node, kind);
  }

  static std::string field(std::string_view name, const std::string& value) {
    return '"' + std::string(name) + "\":" + value;
  }
  static std::string field(std::string_view name, std::uint64_t value) {
    return field(name, std::to_string(value));
  }

  static std::string joined(const Row& items, std::string_view separator) {
    std::string text;
    for (const std::string& item : items) text.append(text.empty() ? "" : separator).append(item);
    return text;
  }

  [[nodiscard]] std::string json_of(std::size_t number, const NodeStats& node) const {
    Row kinds;
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind)
      kinds.push_back(field(kinds_[kind], sent(node, kind)));
    return '{' +
           joined({field("node", number), field("reductions", node.reductions),
                   field("suspensions", node.suspensions), field("collections", node.collections),
                   field("heap_bytes", node.heap_bytes), field("messages", sum(node.messages)),
                   field("messages_by_kind", '{' + joined(kinds, ",") + '}'), field("bytes", node.bytes),
                   field("goals_taken", node.goals_taken), field("exports", node.exports),
                   field("parts", node.parts), field("pools", node.pools),
                   field("pool_entries", node.pool_entries),
                   field("idle_seconds", seconds(node.idle_nanoseconds))},
                  ",") +
           '}';
  }

  static Row row_of(const std::string& title, const NodeStats& node) {
    Row row{title};
    for (const std::uint64_t count :
         {node.reductions, node.suspensions, node.collections, node.heap_bytes >> 10, sum(node.messages),
          node.bytes, node.goals_taken, node.exports}) {
      row.push_back(std::to_string(count));
    }
    row.push_back(milliseconds(node.idle_nanoseconds));
    return row;
  }

  /// A column for each kind that was sent at all.
  [[nodiscard]] std::vector<Row> message_rows() const {
    std::vector<Row> rows{{"node"}};
    for (std::size_t number = 0; number < summary_.nodes.size(); ++number)
      rows.push_back({std::to_string(number)});
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      if (total_.messages[kind] == 0) continue;
      rows[0].emplace_back(kinds_[kind]);
      for (std::size_t number = 0; number < summary_.nodes.size(); ++number)
        rows[number + 1].push_back(std::to_string(sent(summary_.nodes[number], kind)));
    }
    return rows;
  }

  static std::string table(std::vector<Row> rows) {
    for (std::size_t column = 0; column < rows[0].size(); ++column) {
      std::size_t width = 0;
      for (const Row& row : rows) width = std::max(width, row[column].size());
      for (Row& row : rows) row[column].insert(0, width - row[column].size(), ' ');
    }
    std::string text;
    for (const Row& row : rows) text += joined(row, "  ") + '\n';
    return text;
  }

  const Summary& summary_;
  const RunOptions& options_;
  std::vector<std::string_view> kinds_;
  NodeStats total_;
};

}  // namespace

std::string describe_stats(const Summary& summary, const Program& program, const RunOptions& options) {
  if (options.stats == StatsFormat::None && !options.simulation_seed) return "";
  const StatsWriter writer(summary, program, options);
  if (options.stats == StatsFormat::None) return writer.time_line();
  return options.stats == StatsFormat::Json ? writer.json() : writer.text();
}

}  // namespace kl1
