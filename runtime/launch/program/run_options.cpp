// Reads the run options.
#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "debug/console.hpp"
#include "launch/program/command_line.hpp"
#include "syntax/number_text.hpp"
#include "syntax/spelling.hpp"

namespace kl1 {
namespace {

std::size_t parse_count(std::string_view option, std::string_view text, std::size_t most, bool is_size) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const std::string_view suffix(end, text.data() + text.size());
  std::size_t unit = suffix.empty() ? 1 : 0;
  if (is_size && (suffix == "k" || suffix == "K")) unit = std::size_t{1} << 10;
  if (is_size && (suffix == "m" || suffix == "M")) unit = std::size_t{1} << 20;
  if (is_size && (suffix == "g" || suffix == "G")) unit = std::size_t{1} << 30;
  if (error != std::errc() || unit == 0 || value == 0 || value > most / unit) {
    const std::string wanted =
        is_size ? "a size in words, such as 4096, 256k or 4m" : "a number from 1 to " + std::to_string(most);
    throw Fault("the option " + std::string(option) + " needs " + wanted + ", not '" + std::string(text) +
                "'");
  }
  return value * unit;
}

void apply_valued_option(std::string_view option, std::string_view value, RunOptions& options) {
  constexpr std::size_t kMostWords = std::size_t{1} << 48;
  switch (option[1]) {
    case 'p': options.nodes = parse_count(option, value, kMaxSimulatedNodes, false); break;
    case 'E':
      options.transfer = {Transfer::Mode::Levels,
                          parse_count(option, value, std::numeric_limits<int>::max(), false)};
      break;
    case 'h': options.heap.first = parse_count(option, value, kMostWords, true); break;
    case 'H': options.heap.largest = parse_count(option, value, kMostWords, true); break;
    default: {
      // KLIC's ratio for growing its heap: checked, but of no use to this collector.
      const std::variant<double, syntax::BadNumber> ratio = syntax::read_float(value);
      if (!std::holds_alternative<double>(ratio) || !std::isfinite(std::get<double>(ratio))) {
        throw Fault("the option -a needs a ratio such as 0.5, not '" + std::string(value) + "'");
      }
    }
  }
}

struct Unit {
  std::string_view suffix;
  double size;
};

/// A number and a unit, in the units of size 1, from `least` to `most`.
std::uint64_t parse_amount(std::string_view setting, std::initializer_list<Unit> units, double least,
                           double most, std::string_view wanted) {
  const std::string_view text = setting.substr(std::min(setting.find('='), setting.size() - 1) + 1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const Unit* const unit =
      std::ranges::find(units, std::string_view(end, text.data() + text.size()), &Unit::suffix);
  if (error == std::errc() && unit != units.end() && number * unit->size >= least &&
      number * unit->size <= most)
    return static_cast<std::uint64_t>(std::llround(number * unit->size));
  throw Fault("the cost '" + std::string(setting) + "' needs " + std::string(wanted));
}

void apply_cost(std::string_view setting, Costs& costs) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"reduction", "send", "receive", "latency", "lookup", "pack", "bandwidth", "jitter"});
  static constexpr std::array kTimes{&Costs::reduction, &Costs::send,   &Costs::receive,
                                     &Costs::latency,   &Costs::lookup, &Costs::pack};
  const std::string_view name = setting.substr(0, setting.find('='));
  const auto time = [&](double least, double most, std::string_view wanted) {
    return std::chrono::nanoseconds(parse_amount(
        setting, {{"ns", 1}, {"us", 1e3}, {"µs", 1e3}, {"ms", 1e6}, {"s", 1e9}}, least, most, wanted));
  };
  if (name == "reduction") {
    costs.reduction = time(1, 1e6, "a time from 1ns to 1ms, such as 10ns");
  } else if (const auto index = static_cast<std::size_t>(std::ranges::find(kNames, name) - kNames.begin());
             index < kTimes.size()) {
    costs.*kTimes[index] = time(0, 1e9, "a time of up to 1s, such as 500ns or 2us");
  } else if (name == "bandwidth") {
    costs.bytes_per_second = parse_amount(setting, {{"kB/s", 1e3}, {"MB/s", 1e6}, {"GB/s", 1e9}}, 1e3, 1e15,
                                          "a rate such as 100MB/s or 1GB/s");
  } else if (name == "jitter") {
    costs.jitter_percent = parse_amount(setting, {{"%", 1}}, 0, 100, "a share from 0% to 100%");
  } else {
    const auto meant = syntax::nearest(name, kNames);
    throw Fault(
        "unknown cost '" + std::string(name) + "'; " +
        (meant ? "did you mean " + std::string(*meant) + '?'
               : "the costs are reduction, send, receive, latency, lookup, pack, bandwidth and jitter"));
  }
}

/// For `--name` and `--name=value`. False if the name is no such option's.
bool apply_long_option(std::string_view word, RunOptions& options) {
  const std::string_view name = word.substr(0, word.find('='));
  std::string_view value = word.substr(std::min(name.size() + 1, word.size()));
  if (name == "--stats") {
    if (name != word && value != "json" && value != "text")
      throw Fault("the option --stats takes =json or nothing, not '" + std::string(value) + "'");
    options.stats = value == "json" ? StatsFormat::Json : StatsFormat::Text;
  } else if (name == "--simulate") {
    const char* const end = value.data() + value.size();
    const auto result = std::from_chars(value.data(), end, options.simulation_seed.emplace());
    if (result.ec != std::errc() || result.ptr != end)
      throw Fault("the option --simulate needs a seed that is a whole number, as in --simulate=1");
  } else if (word == "--profile") {
    options.profiles = true;
  } else if (name == "--timeline") {
    if (value.empty()) throw Fault("the option --timeline needs a file, as in --timeline=run.json");
    if (value.ends_with(".kl1"))
      throw Fault("the timeline '" + std::string(value) + "' would replace a source file");
    options.timeline = value;
  } else if (name == "--costs") {
    do {
      const std::string_view setting = value.substr(0, value.find(','));
      apply_cost(setting, options.costs);
      value.remove_prefix(std::min(setting.size() + 1, value.size()));
    } while (!value.empty());
  } else {
    return false;
  }
  return true;
}

}  // namespace

std::string_view run_options_help() {
  return R"(  -p N              run on N nodes, each a thread (default 1); under mpirun, N in each rank
  --lazy            send other nodes one level of a term at a time
  -E N              send N levels at a time
  -e                send all of a term that is bound
  -h SIZE           the first heap of a node, in words; SIZE may end with k, m or g
  -H SIZE           the most live data that a node may have, in words
  -t                trace the goals; ? lists the tracer's commands
  -s                count each predicate's suspensions
  --profile         list each predicate's time and reductions
  --timeline=FILE   write what each node did when, for Perfetto
  --stats[=json]    print each node's counts on stderr at the end
  --simulate=SEED   run all nodes on one thread with a virtual clock; a seed always gives the same run
  --costs=LIST      change the simulated costs, which are
                    reduction=10ns,send=500ns,receive=500ns,latency=2us,bandwidth=1GB/s,jitter=50%,
                    lookup=20ns,pack=5ns
  --collect-always  collect garbage at every opportunity, to test the collector
)";
}

std::size_t take_run_option(std::span<const std::string> words, RunOptions& options) {
  const std::string_view word = words.front();
  if (word == "--lazy") {
    options.transfer = {Transfer::Mode::Levels, 1};
  } else if (word == "-e") {
    options.transfer = {Transfer::Mode::Eager};
  } else if (word == "-t") {
    options.console = std::make_shared<debug::Console>();
  } else if (word == "-s") {
    options.counts_suspensions = true;
  } else if (word == "--collect-always") {
    options.heap.collect_always = true;
  } else if (word.size() >= 2 && word[0] == '-' &&
             std::string_view("pEhHa").find(word[1]) != std::string_view::npos) {
    const bool is_attached = word.size() > 2;
    if (!is_attached && words.size() < 2) throw Fault("the option " + std::string(word) + " needs a value");
    apply_valued_option(word.substr(0, 2), is_attached ? word.substr(2) : words[1], options);
    return is_attached ? 1 : 2;
  } else if (!apply_long_option(word, options) &&
             word != "-g") {  // KLIC's request to time collections is accepted and means nothing.
    return 0;
  }
  return 1;
}

}  // namespace kl1
