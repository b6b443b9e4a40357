#include "command/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "launch/program/command_line.hpp"
#include "syntax/spelling.hpp"

namespace mgtp {
namespace {

using kl1::Fault;

constexpr auto kNames = std::to_array<std::string_view>({"--all", "--count", "--proof", "--time-limit",
                                                         "--memory-limit", "--engine", "--model", "--jit",
                                                         "--stats", "--simulate", "--help", "--version"});

constexpr std::size_t kHeadroomWords = std::size_t{32} << 20;

class Parser {
 public:
  explicit Parser(std::span<const std::string> words) : words_(words) {}

  Options parse() {
    // A branch that moves to another node needs all of its model there.
    options_.run.transfer.mode = kl1::Transfer::Mode::Eager;
    options_.run.heap.headroom = kHeadroomWords;
    for (bool takes_options = true; !words_.empty() && options_.action == Options::Action::Prove;) {
      if (!takes_options || !words_[0].starts_with('-')) {
        if (!options_.file.empty())
          throw Fault(fmt::format("one problem at a time, not both '{}' and '{}'", options_.file, words_[0]));
        options_.file = take();
      } else if (const std::size_t taken = kl1::take_run_option(words_, options_.run)) {
        words_ = words_.subspan(taken);
      } else if (const std::string& word = take(); word == "--") {
        takes_options = false;
      } else {
        add_option(word);
      }
    }
    if (options_.file.empty() && options_.action == Options::Action::Prove)
      throw Fault("no problem file; see mgtp --help");
    return std::move(options_);
  }

 private:
  const std::string& take() { return std::exchange(words_, words_.subspan(1)).front(); }

  void add_option(std::string_view word) {
    const std::string_view name = word.substr(0, word.find('='));
    if (word == "--all" || word == "--count") {
      const auto models = word == "--all" ? Options::Models::All : Options::Models::Count;
      if (const auto old = std::exchange(options_.models, models);
          old != Options::Models::First && old != models)
        throw Fault("--all and --count do not go together; --all counts too");
    } else if (word == "--proof") {
      options_.wants_proof = true;
    } else if (word == "--help" || word == "--version") {
      options_.action = word == "--help" ? Options::Action::Help : Options::Action::Version;
    } else if (name == "--time-limit") {
      options_.time_limit.emplace(amount(word, "seconds"));
    } else if (name == "--memory-limit") {
      options_.memory_limit = static_cast<std::size_t>(amount(word, "megabytes") * (1 << 20));
    } else if (name == "--engine") {
      options_.engine = static_cast<Options::Engine>(choice(word, {"auto", "ground", "nonground"}));
    } else if (name == "--jit") {
      options_.jit = static_cast<Options::Jit>(choice(word, {"auto", "always", "never"}));
    } else if (name == "--model") {
      options_.copies_model = choice(word, {"pool", "copy"}) == 1;
    } else {
      const auto meant = kl1::syntax::nearest(name, kNames);
      throw Fault(fmt::format("unknown option {}; {}", word,
                              meant ? fmt::format("did you mean {}?", *meant) : "see mgtp --help"));
    }
  }

  std::string_view value(std::string_view word) {
    if (const std::size_t mark = word.find('='); mark != std::string_view::npos) return word.substr(mark + 1);
    if (words_.empty()) throw Fault(fmt::format("the option {} needs a value", word));
    return take();
  }

  double amount(std::string_view word, std::string_view unit) {
    constexpr double kMost = 1e9;
    const std::string_view text = value(word);
    double number = 0;
    if (std::from_chars(text.begin(), text.end(), number).ptr == text.end() && number > 0)
      return std::min(number, kMost);
    throw Fault(fmt::format("the option {} needs a positive number of {}, not '{}'",
                            word.substr(0, word.find('=')), unit, text));
  }

  std::ptrdiff_t choice(std::string_view word, std::initializer_list<std::string_view> choices) {
    const std::string_view text = value(word);
    if (const auto* found = std::ranges::find(choices, text); found != choices.end())
      return found - choices.begin();
    throw Fault(fmt::format("the option {} takes one of {}, not '{}'", word.substr(0, word.find('=')),
                            fmt::join(choices, ", "), text));
  }

  std::span<const std::string> words_;
  Options options_;
};

}  // namespace

Options parse_options(std::span<const std::string> words) { return Parser(words).parse(); }

std::string help_text() {
  return R"(usage: mgtp [options] FILE

Looks for a model of the clauses in FILE, or a proof that there is none.
FILE has MGTP clauses (.mg, .mgtp), or TPTP's CNF and FOF (.p).

  -p N                     search on N nodes (default 1); under mpirun, N in each rank
  --all                    print every model, not just the first, and count them
  --count                  only count them
  --proof                  print a refutation, if there is one
  --time-limit SECONDS     give up after so long, by the clock
  --memory-limit MB        give up at this size (default: half of the machine's or cgroup's)
  --engine=auto|ground|nonground
  --model=pool|copy        share the non-ground model, or keep all of it on every node
  --jit=auto|always|never  when to compile the ground engine's rules
  --stats, --simulate=SEED and KL1's other run options
  --help, --version

The exit status is 0 with an answer, 1 without one, and 2 for bad input.
)";
}

}  // namespace mgtp
