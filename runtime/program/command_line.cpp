#include "program/command_line.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <limits>

namespace kl1 {
namespace {

std::size_t parse_count(std::string_view option, std::string_view text, std::size_t most, bool is_size) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const std::string_view suffix(end, text.data() + text.size());
  std::size_t unit = suffix.empty() ? 1 : 0;
  if (is_size && (suffix == "k" || suffix == "K")) unit = std::size_t{1} << 10;
  if (is_size && (suffix == "m" || suffix == "M")) unit = std::size_t{1} << 20;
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
    case 'p': options.nodes = parse_count(option, value, kMaxNodes, false); break;
    case 'E':
      options.transfer = {Transfer::Mode::Levels,
                          parse_count(option, value, std::numeric_limits<int>::max(), false)};
      break;
    case 'h': options.heap.first = parse_count(option, value, kMostWords, true); break;
    case 'H': options.heap.largest = parse_count(option, value, kMostWords, true); break;
    default: {
      // KLIC's ratio for growing its heap: checked, but of no use to this collector.
      double ratio = 0;
      const char* const end = value.data() + value.size();
      if (value.empty() || std::from_chars(value.data(), end, ratio).ptr != end) {
        throw Fault("the option -a needs a ratio such as 0.5, not '" + std::string(value) + "'");
      }
    }
  }
}

}  // namespace

std::string_view run_options_help() {
  return R"(  -p N              run on N nodes, each a thread (default 1)
  --lazy            send other nodes one level of a term at a time
  -E N              send N levels at a time
  -e                send all of a term that is bound
  -h SIZE           the first heap of a node, in words; SIZE may end with k or m
  -H SIZE           the most live data that a node may have, in words
  --collect-always  collect garbage at every opportunity, to test the collector
)";
}

std::size_t take_run_option(std::span<const std::string> words, RunOptions& options) {
  const std::string_view word = words.front();
  if (word == "--lazy") {
    options.transfer = {Transfer::Mode::Levels, 1};
  } else if (word == "-e") {
    options.transfer = {Transfer::Mode::Eager};
  } else if (word == "--collect-always") {
    options.heap.collect_always = true;
  } else if (word.size() >= 2 && word[0] == '-' &&
             std::string_view("pEhHa").find(word[1]) != std::string_view::npos) {
    const bool is_attached = word.size() > 2;
    if (!is_attached && words.size() < 2) throw Fault("the option " + std::string(word) + " needs a value");
    apply_valued_option(word.substr(0, 2), is_attached ? word.substr(2) : words[1], options);
    return is_attached ? 1 : 2;
  } else if (word != "-g") {  // KLIC's request to time collections is accepted and means nothing.
    return 0;
  }
  return 1;
}

int run_command(std::span<abi::Unit* const> units, const RunOptions& options) {
  // The runtime's own descriptors must not take the place of a standard file that was closed. Its stand-in
  // is open the wrong way, so using it is still an error.
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(standard, F_GETFD) < 0) open("/dev/null", standard == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  // A closed pipe or a full quota is then an error from the write, which can be reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  Outcome outcome;
  try {
    outcome = run_main(Program(units), options);
  } catch (const Outcome& refusal) {
    outcome = refusal;
  } catch (const std::bad_alloc&) {
    outcome = {kExitFailed, "error: out of memory\n"};
  }
  if (std::fflush(stdout) != 0 && outcome.status == kExitDone) {
    outcome = {kExitFailed,
               std::string("error: cannot write to the standard output: ") + std::strerror(errno) + "\n"};
  }
  std::fwrite(outcome.report.data(), 1, outcome.report.size(), stderr);
  return outcome.status;
}

}  // namespace kl1
