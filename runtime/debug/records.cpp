#include "debug/records.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <limits>

#include "network/message.hpp"
#include "syntax/diagnostics.hpp"
#include "syntax/json.hpp"

namespace kl1::debug {
namespace {

template <class... Values>
std::string formatted(const char* format, Values... values) {
  std::array<char, 160> text{};
  std::snprintf(text.data(), text.size(), format, values...);
  return text.data();
}

void add_usage(Usage& total, const Usage& more) {
  total = {total.reductions + more.reductions, total.nanoseconds + more.nanoseconds,
           total.suspensions + more.suspensions};
}

}  // namespace

Records Records::of(const Recorder& recorder) {
  Records records{.events = recorder.events(), .lost_events = recorder.lost_events()};
  for (const auto& [predicate, usage] : recorder.usage()) {
    const std::string place = predicate->place.prefix();
    const std::string name = predicate->name == Atom() ? "the stream of an object" : predicate->indicator();
    add_usage(records.predicates[place.empty() ? name : name + "  " + place.substr(0, place.size() - 2)],
              usage);
  }
  return records;
}

void Records::add(const Records& other) {
  for (const auto& [name, usage] : other.predicates) add_usage(predicates[name], usage);
  events.insert(events.end(), other.events.begin(), other.events.end());
  lost_events += other.lost_events;
}

void Records::write(std::vector<Word>& words) const {
  words.insert(words.end(), {lost_events, predicates.size(), events.size()});
  for (const auto& [name, usage] : predicates) {
    wire::append_bytes(words, name);
    words.insert(words.end(), {usage.reductions, usage.nanoseconds, usage.suspensions});
  }
  for (const Event& event : events)
    words.insert(words.end(),
                 {event.kind, event.node, event.start, event.end, event.peer, event.message, event.bytes});
}

Records Records::read(wire::Reader& reader) {
  Records records{.lost_events = reader.word()};
  const std::array counts{reader.word(), reader.word()};
  for (Word count = 0; count < counts[0]; ++count) {
    Usage& usage = records.predicates[std::string(reader.bytes())];
    usage = {reader.word(), reader.word(), reader.word()};
  }
  while (records.events.size() < counts[1])
    records.events.push_back({reader.word(), reader.word(), reader.word(), reader.word(), reader.word(),
                              reader.word(), reader.word()});
  return records;
}

std::string Records::tables(const RunOptions& options) const {
  std::vector<std::pair<std::string, Usage>> rows(predicates.begin(), predicates.end());
  Usage total;
  for (const auto& [name, usage] : rows) add_usage(total, usage);
  const auto sort_by = [&rows](auto count) {
    std::ranges::sort(rows, [count](const auto& left, const auto& right) {
      return std::tie(right.second.*count, left.first) < std::tie(left.second.*count, right.first);
    });
  };
  std::string text;
  if (options.counts_suspensions) {
    sort_by(&Usage::suspensions);
    text += "suspensions  predicate\n";
    for (const auto& [name, usage] : rows) {
      if (usage.suspensions > 0)
        text += formatted("%11lu  ", usage.suspensions) + syntax::made_safe(name) + '\n';
    }
    text += formatted("%11lu  in all\n", total.suspensions);
  }
  if (options.profiles) {
    sort_by(&Usage::nanoseconds);
    text += "  time  milliseconds   reductions  suspensions  predicate\n";
    for (const auto& [name, usage] : rows) {
      const auto time = static_cast<double>(usage.nanoseconds);
      text += formatted("%5.1f%% %13.3f %12lu %12lu  ",
                        100 * time / static_cast<double>(std::max<Word>(total.nanoseconds, 1)), time / 1e6,
                        usage.reductions, usage.suspensions) +
              syntax::made_safe(name) + '\n';
    }
  }
  if (lost_events > 0)
    text += "note: the timeline lacks the last " + std::to_string(lost_events) + " events\n";
  return text;
}

std::string Records::timeline(const Program& program, std::size_t nodes) const {
  std::vector<std::string_view> kinds(kMessageKindNames.begin(), kMessageKindNames.end());
  for (const Protocol* protocol : program.library().protocols()) kinds.push_back(protocol->name);
  Word first = std::numeric_limits<Word>::max();
  Word last = 0;
  for (const Event& event : events) first = std::min(first, event.start), last = std::max(last, event.end);
  const auto microseconds = [](Word nanoseconds) {
    return formatted("%lu.%03lu", nanoseconds / 1000, nanoseconds % 1000);
  };

  std::string text = R"({"displayTimeUnit":"ns","traceEvents":[)"
                     "\n"
                     R"({"ph":"M","pid":0,"name":"process_name","args":{"name":"KL1"}})";
  const auto begin = [&text](const char* phase, Word node, std::string_view name) {
    text += formatted(
                ",\n"
                R"({"ph":"%s","pid":0,"tid":%lu,"name":)",
                phase, node) +
            syntax::json_string(name);
  };
  const auto add_span = [&](Word node, std::string_view name, Word start, Word end) {
    begin("X", node, name);
    text += R"(,"ts":)" + microseconds(start - first) + R"(,"dur":)" + microseconds(end - start) + '}';
  };
  std::vector<Word> busy_until(nodes, first);
  for (const Event& event : events) {
    if (event.node >= nodes || event.end < event.start) continue;
    if (event.kind >= Event::kSend) {
      const bool is_sent = event.kind == Event::kSend;
      begin("i", event.node,
            (is_sent ? "send " : "receive ") +
                std::string(event.message < kinds.size() ? kinds[event.message] : "?"));
      text +=
          R"(,"cat":"message","s":"t","ts":)" + microseconds(event.start - first) +
          formatted(R"(,"args":{"%s":%lu,"bytes":%lu}})", is_sent ? "to" : "from", event.peer, event.bytes);
      continue;
    }
    if (event.kind == Event::kDirectory) {
      // It lies within a span of work.
      add_span(event.node, "pool:directory", event.start, event.end);
      continue;
    }
    if (event.start > busy_until[event.node] + kShortGap)
      add_span(event.node, "idle", busy_until[event.node], event.start);
    add_span(event.node, event.kind == Event::kWork ? "work" : "collection", event.start, event.end);
    busy_until[event.node] = event.end;
  }
  for (Word node = 0; node < nodes; ++node) {
    if (last > busy_until[node] && lost_events == 0) add_span(node, "idle", busy_until[node], last);
    begin("M", node, "thread_name");
    text += formatted(R"(,"args":{"name":"node %lu"}})", node);
  }
  return text + "\n]}\n";
}

}  // namespace kl1::debug
